-- Feeds whose new entries become rewebs. They go with their site, whichever release deletes it.
create table sources (
  id uuid primary key,
  site_id uuid not null references sites on delete cascade,
  -- It may hold a secret. No constraint names it, so that no error message can quote it.
  url text not null,
  link text not null,
  tag text,
  created_at timestamptz(3) not null default now(),
  -- The generation of identity's checkpoint for which a site.verified event is known to be news and not a replay.
  identity_generation int not null,

  -- Short digests of the guids and links that have been met, the latest first.
  seen bytea not null,
  -- Rises with each change to seen, so that two checks at once cannot both use an entry.
  revision int not null default 0,
  etag text,
  last_modified text,

  checked_at timestamptz(3) not null default now(),
  failures int not null default 0,
  -- Why the last check failed, or stopped early.
  failure text,
  held_back int not null default 0,
  -- Cleared when a later entry is published, while held_back waits for the member to look.
  just_held_back boolean not null default false,
  last_added_at timestamptz(3),
  sample json not null,
  skipped json not null
);
create index on sources (site_id);
