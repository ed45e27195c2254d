-- The digests of the names that a site has moved away from. Null if it has never moved.
alter table sites add column former_name_digests text[];
create index on sites using gin (former_name_digests) with (fastupdate = off) where former_name_digests is not null;

-- The previous release's projector knows no such column, but stores a profile whole, with its former names.
create function digest_former_names() returns trigger language plpgsql as $$
begin
  new.former_name_digests := array(
    select encode(sha256(convert_to(name, 'UTF8')), 'hex') from json_array_elements_text(new.profile -> 'former_names') name
  );
  return new;
end $$;
create trigger digest_former_names before insert or update of profile on sites
for each row when (new.profile -> 'former_names' is not null) execute function digest_former_names();
