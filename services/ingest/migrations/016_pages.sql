-- What fetching a page found, once for all its sharers. Without a retry_at, only its Webmention endpoint changes.
create table pages (
  page_id bytea primary key,
  title text,
  summary text,
  media_type text,
  media_length bigint,
  -- For an alias: the page that it leads to, which is never an alias itself, and that page's own address.
  leads_to bytea,
  page_url text,
  -- Set while fetching has found nothing: the page is not fetched again before then.
  retry_at timestamptz,
  -- True if the failure may pass, so that the page's rewebs wait for the next try.
  is_failing boolean
);

-- Pages that may have lost their last reweb. A page may be here many times.
create table pages_to_check (page_id bytea not null);

-- A trigger sees every way of deleting, the previous release's included.
create function check_pages_of_deleted() returns trigger language plpgsql set enable_seqscan = off set jit = off as $$
begin
  insert into ingest.pages_to_check
  select page from deleted, unnest(array[page_id, counts_as]) page
  where exists (select from ingest.pages where page_id = page offset 0);
  return null;
end $$;

create trigger check_pages after delete on rewebs referencing old table as deleted
for each statement execute function check_pages_of_deleted();

create function enclosure_of(page pages, url text) returns json language sql stable
return case when page.media_type is not null
  then json_build_object('url', url, 'type', page.media_type, 'length', page.media_length) end;

-- Set until a projector of this release has been sent again what the previous release's projector could not read.
alter table projector_progress add column lacks_new_fields boolean;
update projector_progress set lacks_new_fields = exists (select from rewebs);

alter table rewebs
  add column page_url text,
  add column post_url text,
  add column via_url text,
  -- False while the reweb may lack what is known of its page. Null in rows of a release that did not fetch every page.
  add column has_details boolean;
create index on rewebs (page_id);
create index on rewebs (counts_as) where counts_as is not null;
create index on rewebs (at) where has_details is null and import_id is null;

alter type reweb
  add attribute summary text, add attribute page_url text, add attribute post_url text, add attribute via_url text;

-- Its plan is kept, so it must not be one that only suits an empty table.
create function summary_of(page bytea) returns text language plpgsql stable set enable_seqscan = off as $$
begin
  return (select summary from ingest.pages where page_id = page);
end $$;

create or replace function reweb_json(r rewebs, site_url text) returns text language sql stable
return row_to_json(row(
  r.id, r.site_id, site_url, r.url, encode(page_of(r), 'hex'), r.title, r.note, r.tags, r.via, r.enclosure, r.guid,
  r.import_id, to_char(r.at at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
  summary_of(page_of(r)), r.page_url, r.post_url, r.via_url
)::reweb)::text;
