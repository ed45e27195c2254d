-- The sites that were counted against a domain's quota of new sites. Those that the operator added were not.
create table counted_sites (
  site_id uuid primary key references sites on delete cascade,
  domain text not null,
  counted_at timestamptz not null default now()
);

-- A site that leaves gives its place back, if it took one in the quota's present day.
create function refund_new_site() returns trigger language plpgsql set search_path from current as $$
begin
  update quotas set used = used - 1
  where name = 'newSites' and subject = old.domain and used > 0 and old.counted_at >= resets_at - interval '24 hours';
  return null;
end $$;
create trigger site_left after delete on counted_sites for each row execute function refund_new_site();
