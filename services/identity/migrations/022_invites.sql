create table invites (
  id integer generated always as identity primary key,
  digest text collate "C" not null unique,
  uses integer not null,
  uses_left integer not null check (uses_left >= 0),
  created_at timestamptz(3) not null default now(),
  expires_at timestamptz(3) not null
);

alter table claims
  -- The invite that it was registered with. A use is spent only when the claim makes a site.
  add column invite_digest text,
  -- How many earlier keys its first success revoked.
  add column revoked_keys integer;
