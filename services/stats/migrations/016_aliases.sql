-- For the label of an alias, whose value is its page's own address: the alias's id, under the current link rules and version 1.
alter table labels add column alias_id bytea, add column alias_version_1_id bytea;
create index on labels (alias_id, page_id) where alias_id is not null;
create index on labels (alias_version_1_id, page_id) where alias_version_1_id is not null;
