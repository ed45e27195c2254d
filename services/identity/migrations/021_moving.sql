alter table sites
  -- True while the site's latest proof was a token in its description. No other site may be proven that way.
  add column proven_by_description boolean,
  add column moved_at timestamptz(3),
  -- The digest of the claim that the latest move spent, by which a repeat of that move is known.
  add column move_claim text;
create index on sites (site_id) where moved_at is not null;

-- Names that sites have moved away from. Each leads to its site until somebody proves it anew.
create table former_names (
  name text collate "C" primary key,
  site_id uuid not null references sites on delete cascade,
  left_at timestamptz not null default clock_timestamp()
);
create index on former_names (site_id, left_at);
