create table jobs (
  kind text collate "C" not null,
  key text collate "C" not null,
  site_id uuid not null,
  -- Empty for a job that calls no host.
  host text collate "C" not null,
  data jsonb,
  failures int not null default 0,
  due_at timestamptz not null,
  -- Set once due_at has passed, so that the search for work never reads the jobs of the future.
  is_due boolean not null,
  lease uuid,
  leased_until timestamptz not null default '-infinity',
  -- Set when the job is enqueued again, so that a run that began earlier does not finish it.
  rescheduled boolean not null default false,
  -- The key is first, or Postgres would scan a whole kind by this index whenever its statistics lack that kind.
  primary key (key, kind)
);
create index on jobs (kind, site_id, host, due_at) where is_due;
create index on jobs (kind, due_at) where not is_due;
create index on jobs (site_id);

create table job_pauses (
  kind text collate "C" not null,
  site_id uuid not null,
  primary key (kind, site_id)
);
