-- The ids of the pages that the operator keeps out of trending, in hex.
alter table hidden add column pages jsonb not null default '[]';
