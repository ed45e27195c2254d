-- No foreign keys: a site may have very many followers, so its follows are removed in batches after it has left.
create table follows (
  site_id uuid not null,
  followed_id uuid not null,
  followed_at timestamptz(3) not null default clock_timestamp(),
  -- Whether the followed site's count includes this follow. It does not while the follower is banned.
  counted boolean not null default true,
  primary key (site_id, followed_id)
);
create index on follows (site_id, followed_at, followed_id);
create index on follows (followed_id, followed_at, site_id);

-- What the list of members is sorted and searched by. It is apart from sites, so that a follow locks no profile.
create table directory (
  site_id uuid primary key references sites on delete cascade,
  followers int not null default 0,
  -- The folded name, title and description. Null until a background task has folded the latest ones.
  search_text text
);
insert into directory (site_id) select site_id from sites;
create index on directory (followers, site_id);
create index on directory (site_id) where search_text is null;

-- Sites that left, or were banned or unbanned, and whose follows do not reflect that yet.
create table follow_upkeep (
  site_id uuid primary key,
  waiting_since timestamptz not null default clock_timestamp()
);
create index on follow_upkeep (waiting_since);

-- These are triggers so that they also see the changes of the previous release, which runs during a roll-out.
create function refresh_directory() returns trigger language plpgsql set search_path from current as $$
begin
  insert into directory (site_id) values (new.site_id) on conflict (site_id) do update set search_text = null;
  return null;
end $$;
create trigger refresh_directory after insert or update of name, title, description on sites
for each row execute function refresh_directory();

create function queue_follow_upkeep() returns trigger language plpgsql set search_path from current as $$
begin
  -- Updating the row waits for a batch in progress, which could otherwise remove it without having seen this change.
  insert into follow_upkeep (site_id) values (old.site_id)
  on conflict (site_id) do update set waiting_since = follow_upkeep.waiting_since;
  return null;
end $$;
create trigger site_left after delete on sites for each row execute function queue_follow_upkeep();
create trigger ban_changed after update of banned on sites
for each row when (old.banned <> new.banned) execute function queue_follow_upkeep();
