create table follows (
  site_id uuid not null,
  followed_id uuid not null,
  primary key (site_id, followed_id)
);

-- No follow is older than this migration, so their projection starts where that of the sites is.
insert into checkpoints (source, sequence) select 'follows', sequence from checkpoints where source = 'identity';

-- The network's top pages in each of its latest periods: ids and counts, and no text.
create table digests (
  period text primary key,
  rankings json not null
);

-- Finished days whose rewebs have changed since they were ranked. A day may be here many times.
create table changed_days (day timestamptz not null);

-- The domains that the operator keeps out of trending, as stats last announced them.
create table hidden (
  single boolean primary key default true check (single),
  domains jsonb not null
);
insert into hidden (domains) values ('[]');

-- Tells a permalink that is gone from one that never was.
create table deleted_items (id uuid primary key);
