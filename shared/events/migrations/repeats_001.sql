-- For the services that count pages, after their own migrations.

-- pages.count is the number of rewebs, as release 0.1.0 keeps it. repeats is how many of them are not their site's only
-- or latest one of the page. Null is 0.
alter table pages add column repeats int;

-- Finds a site's rewebs of a page. An index of the two columns themselves takes 100 bytes more for each reweb.
create function share_hash(page_id bytea, site_url text) returns bigint language sql immutable
return hashtextextended((encode(page_id, 'hex') || site_url) collate "C", 0);
create index on items (share_hash(page_id, site_url), at, id);

create function site_count(count int, repeats int) returns int language sql immutable
return greatest(1, count - coalesce(repeats, 0));

-- Pages whose items were changed by a projector that knows nothing of repeats, during a roll-out.
create table pages_to_recount (page_id bytea primary key);

create function note_page_to_recount() returns trigger language plpgsql set search_path from current as $$
begin
  insert into pages_to_recount values (coalesce(new.page_id, old.page_id)) on conflict do nothing;
  return null;
end $$;

create trigger note_page_to_recount after insert or delete on items for each row
when (current_setting('reweb.counts_repeats', true) is distinct from 'on') execute function note_page_to_recount();
