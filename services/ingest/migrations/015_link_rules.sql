alter table rewebs
  -- The version of the link rules that the row has been moved to. Null is 1: that release does not write the column.
  add column key_version smallint,
  -- The page that the reweb counts as, where that is not page_id. A site can have several rewebs that count as one page.
  add column counts_as bytea;
create index on rewebs ((coalesce(key_version, 1)));
create index on rewebs (site_id, counts_as) where counts_as is not null;

-- The page_id that the API and the events show.
create function page_of(r rewebs) returns bytea language sql immutable
return coalesce(r.counts_as, r.page_id);

create or replace function reweb_json(r rewebs, site_url text) returns text language sql stable
return row_to_json(row(
  r.id, r.site_id, site_url, r.url, encode(page_of(r), 'hex'), r.title, r.note, r.tags, r.via, r.enclosure, r.guid,
  r.import_id, to_char(r.at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')
)::reweb)::text;

create or replace function deletion_json(r rewebs) returns text language sql stable
return format('{"id":"%s","site_id":"%s","page_id":"%s"}', r.id, r.site_id, encode(page_of(r), 'hex'));
