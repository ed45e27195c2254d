-- Every item but the imported ones, in rows narrow enough to filter quickly.
create table latest (
  id uuid not null,
  site_id uuid not null,
  at timestamptz(3) not null,
  -- Hashes of the item's words, tags and periods. Null until the background task has worked them out.
  terms bigint[]
);

create function hash_terms(terms text[]) returns bigint[] language sql immutable
return array(select hashtextextended(term collate "C", 0) from unnest(terms) term);

-- Triggers keep the table in step with the items, because the previous release's projector does not know of it.
create function follow_items() returns trigger language plpgsql as $$
begin
  case tg_op
    when 'INSERT' then insert into feed.latest values (new.id, new.site_id, new.at) on conflict do nothing;
    when 'DELETE' then delete from feed.latest where id = old.id;
    else truncate feed.latest;
  end case;
  return null;
end $$;

create trigger latest_insert after insert on items for each row when (not new.imported) execute function follow_items();
create trigger latest_delete after delete on items for each row when (not old.imported) execute function follow_items();
create trigger latest_truncate after truncate on items execute function follow_items();

insert into latest select id, site_id, at from items where not imported;

alter table latest add primary key (id);
create index on latest (at, id);
create index on latest (at) where terms is null;
-- Every search reads the whole list of pending entries, so it is kept short.
create index on latest using gin (terms) with (gin_pending_list_limit = 128) where terms is not null;
