-- Rewebs that a large change touched, and whose events are still to be emitted.
create table pending_events (
  reweb_id uuid primary key,
  -- Lanes take turns. A lane is a site's id, or one fixed id for work on the whole network.
  lane uuid not null,
  position bigint generated always as identity,
  -- Whether the event is an item.created, if the reweb still shows by then.
  is_new boolean not null,
  -- For an item.deleted, since the reweb's row may be gone.
  site_id uuid not null,
  page_id bytea not null
) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 20000, vacuum_truncate = false);
create index on pending_events (lane, position);

-- How far each projector of ingest's events has said that it is.
create table projector_progress (
  service text primary key,
  sequence bigint not null default 0,
  rebuilding boolean not null default false,
  reported_at timestamptz not null default '-infinity'
) with (fillfactor = 10);
insert into projector_progress (service) values ('feed'), ('stats');

alter table imports
  add column draining boolean not null default false,
  -- Set once all its events are emitted: the sequence that the projectors must reach.
  add column last_sequence bigint;
create index on imports (site_id) where draining;
