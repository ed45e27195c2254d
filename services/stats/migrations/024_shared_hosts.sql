-- items.domain now names the voter, which may be a tenant of this shared host.
alter table items add column shared_host text collate "C";

-- How many tenants of a shared host have their latest vote for a page past each window's horizon.
create table host_votes (
  page_id bytea not null,
  shared_host text collate "C" not null,
  day int not null,
  week int not null,
  month int not null,
  primary key (page_id, shared_host)
);

-- pages.day, week and month go on counting voters, as release 0.1.0 keeps them. A score is that less the discount,
-- which is the sum over the page's shared hosts. Null is 0.
alter table pages add column day_discount int, add column week_discount int, add column month_discount int;

create function discount(tenants int) returns int language sql immutable
return greatest(tenants, 0) - ceil(sqrt(greatest(tenants, 0)))::int;

create function score(voters int, discount int) returns int language sql immutable
return case when voters > 0 then greatest(1, voters - coalesce(discount, 0)) else 0 end;

create index on pages (score(day, day_discount), last_vote_at, page_id) where score(day, day_discount) > 0 and not hidden;
create index on pages (score(week, week_discount), last_vote_at, page_id) where score(week, week_discount) > 0 and not hidden;
create index on pages (score(month, month_discount), last_vote_at, page_id) where score(month, month_discount) > 0 and not hidden;

-- How far the stored rewebs have been brought under the present rules of voting.
create table revoting (
  single boolean primary key default true check (single),
  -- A digest of the rules. Null when the work must start again.
  rules text,
  -- The place in ingest's log, and then among the pages. Each is null once its pass is done.
  after_sequence bigint,
  after_page bytea
);
insert into revoting default values;

create function restart_revoting() returns trigger language plpgsql set search_path from current as $$
begin
  update revoting set rules = null where rules is not null;
  return null;
end $$;

-- Release 0.1.0 knows nothing of tenants, and may count or expire votes during a roll-out.
create trigger restart_revoting after insert or update of day, week, month or truncate on pages for each statement
when (current_setting('reweb.counts_tenants', true) is distinct from 'on') execute function restart_revoting();
