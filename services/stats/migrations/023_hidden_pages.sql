-- The operator's, so a rebuild keeps it.
create table hidden_pages (
  page_id bytea primary key,
  url text not null
);
