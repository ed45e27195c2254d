-- The id that version 1 of the link rules gives a label's link, where that is not the page's. Installed extensions ask by it.
alter table labels add column version_1_id bytea;
create index on labels (version_1_id, page_id) where version_1_id is not null;
