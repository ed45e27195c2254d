-- True for a reweb that a member made singly. Null for imports, and for rewebs of a release that sent no Webmentions.
alter table rewebs add column sends_mentions boolean;

alter table pages
  add column mention_endpoint text,
  -- When the page was last read for an endpoint, whether or not it named one.
  add column endpoint_checked_at timestamptz;

-- How the latest try at a reweb's Webmention ended. Most pages name no endpoint, and their rewebs have no row.
create table mentions (
  reweb_id uuid primary key,
  site_id uuid not null,
  outcome text,
  detail text,
  -- Set before the first POST, which may arrive even if no answer does. A deletion is announced to this target.
  target text,
  sent_at timestamptz(3)
);
create index on mentions (site_id);

-- The sites that have ever turned Webmentions off. Changes made before `wanted_since` are not announced.
create table mention_choices (
  site_id uuid primary key,
  -- Infinity while they are off.
  wanted_since timestamptz(3) not null
);
insert into checkpoints (source, sequence) select 'mention_choices', sequence from checkpoints where source = 'identity';

-- The position in the event log up to which the WebSub hub's pings are queued. It has no row until a hub is set.
create table hub_cursor (
  single boolean primary key default true check (single),
  position bigint not null
) with (fillfactor = 10);
