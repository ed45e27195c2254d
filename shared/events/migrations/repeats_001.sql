-- For the services that count pages, after their own migrations.

-- pages.count is the number of rewebs, as release 0.1.0 keeps it. repeats is how many of them are not their site's only
-- or latest one of the page. Null is 0.
alter table pages add column repeats int;
create index on items (page_id, site_url, at, id);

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
