create table pairings (
  digest text collate "C" primary key,
  -- The key that made it. Verifying a site again revokes its keys, so that deletes its pairings too.
  key_id uuid not null references keys on delete cascade,
  name text,
  scope text not null,
  expires_at timestamptz(3) not null
);
create index on pairings (key_id);
create index on pairings (expires_at);
