-- What the member called an import's file, so that they can tell their imports apart.
alter table imports add column name text;
