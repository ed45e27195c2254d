-- The id of an item's own link, where that is an alias of its page.
alter table items add column alias_id bytea;
create index on items (alias_id) where alias_id is not null;
