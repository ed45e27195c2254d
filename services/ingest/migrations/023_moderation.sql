-- Pages and domains that show nowhere.
create table blocks (
  -- A cleaned link, or a host without www.
  target text not null,
  page_id bytea unique,
  domain text unique,
  reason text,
  blocked_at timestamptz(3) not null default now(),
  check ((page_id is null) <> (domain is null))
);

-- A link's host and each domain above it.
create function domains_of(link text) returns text[] language plpgsql immutable strict as $$
declare
  host text := split_part(link, '/', 3);
  domains text[] := '{}';
begin
  if starts_with(host, '[') then return array[split_part(host, ']', 1) || ']']; end if;
  host := rtrim(split_part(host, ':', 1), '.');
  loop
    domains := domains || host;
    exit when strpos(host, '.') = 0;
    host := substr(host, strpos(host, '.') + 1);
  end loop;
  return domains;
end $$;

-- Whether a block covers a link, or the page with that id. Every write runs this while any block exists, so the
-- settings keep one plan, and one that does not only suit an empty table.
create function is_blocked(link text, page bytea) returns boolean
language plpgsql stable strict set plan_cache_mode = force_generic_plan set enable_seqscan = off as $$
declare
  domains text[] := ingest.domains_of(link);
begin
  return exists (select from ingest.blocks where page_id = page or domain = any (domains));
end $$;

create function leads_to_blocked(page bytea) returns boolean language plpgsql stable set enable_seqscan = off as $$
begin
  return exists (select from ingest.pages where page_id = page and ingest.is_blocked(page_url, leads_to));
end $$;

-- Whether a link may not be rewebbed: it is blocked, or known to be an alias of a page that is.
create function is_blocked_link(link text, page bytea) returns boolean language plpgsql stable strict as $$
begin
  if not exists (select from ingest.blocks) then return false; end if;
  return ingest.is_blocked(link, page) or ingest.leads_to_blocked(page);
end $$;

-- A reweb is blocked by its own link, or by the page that it counts as.
create function is_blocked(r rewebs) returns boolean language sql stable
return is_blocked(r.url, r.page_id) or (r.counts_as is not null and is_blocked(coalesce(r.page_url, r.url), r.counts_as));

-- Every event enters the log through this trigger, after its write has committed. So either the trigger sees a block,
-- or that block's job sees the reweb, and no write of any kind or release can make a blocked reweb show.
create function withhold_blocked() returns trigger language plpgsql as $$
declare
  blocked boolean;
  item json;
  page bytea;
begin
  if not exists (select from ingest.blocks) then return new; end if;
  select ingest.is_blocked(rewebs) into blocked from ingest.rewebs where id = new.entity::uuid;
  if not blocked then return new; end if;

  item := new.data::json;
  page := decode(item->>'page_id', 'hex');
  -- If the reweb has been deleted since, only its event says what it was of.
  if blocked or ingest.is_blocked(item->>'url', page) or ingest.is_blocked(item->>'page_url', page) then
    new.type := 'reweb.ingest.item.deleted';
    new.data := format('{"id":"%s","site_id":"%s","page_id":"%s"}', item->>'id', item->>'site_id', item->>'page_id');
  end if;
  return new;
end $$;

create trigger withhold_blocked before insert on events for each row
when (new.type in ('reweb.ingest.item.created', 'reweb.ingest.item.updated')) execute function withhold_blocked();

-- What visitors reported and the operator has not yet dealt with. Nothing says who sent a report.
create table reports (
  id bigint generated always as identity primary key,
  reported_at timestamptz(3) not null default now(),
  -- Either one reweb, or a page with its link.
  reweb_id uuid,
  page_id bytea,
  url text,
  reason text not null,
  check ((reweb_id is null) <> (page_id is null))
);

-- Everything that the operator did about abuse, including the bans and hides that other services hold.
create table operator_actions (
  id bigint generated always as identity primary key,
  at timestamptz(3) not null default now(),
  action text not null,
  target text not null,
  reason text
);
