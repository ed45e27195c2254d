alter table imports
  add column encoding text,
  add column warnings json not null default '[]',
  add column folders json not null default '[]',
  add column flagged int not null default 0,
  add column excluded int not null default 0;

-- What a batch holds, so that paging and filtering read only the batches that they need. The first release leaves these null.
alter table staged_batches
  add column last_index int,
  add column folders text[],
  add column has_flagged boolean;
