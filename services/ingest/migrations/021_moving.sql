-- A copy of the names that sites have moved away from, and that still lead to them.
create table former_names (
  name text collate "C" primary key,
  site_id uuid not null
);
create index on former_names (site_id);

create index on rewebs (via) where via is not null;

-- A credit to a former name goes to the site's address of today, by whichever way the reweb is written.
create function credit_moved_site() returns trigger language plpgsql set search_path from current as $$
begin
  new.via := coalesce((
    select site_url from former_names join sites using (site_id) where name = regexp_replace(new.via, '^https?://', '')
  ), new.via);
  return new;
end $$;
create trigger credit_moved_site before insert or update of via on rewebs
for each row when (new.via is not null) execute function credit_moved_site();
