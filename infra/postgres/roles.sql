-- Makes reweb's database, its owner, and a login role per service. `reweb migrate` grants each role its own schema.
-- Run it with psql 15 or later as a user that may create roles and databases, with the passwords below in the
-- environment. It is safe to run again.
\set ON_ERROR_STOP on
\getenv owner POSTGRES_OWNER_PASSWORD
\getenv identity POSTGRES_IDENTITY_PASSWORD
\getenv ingest POSTGRES_INGEST_PASSWORD
\getenv feed POSTGRES_FEED_PASSWORD
\getenv stats POSTGRES_STATS_PASSWORD

select format('create role %I login', name)
from unnest(array['reweb_owner', 'reweb_identity', 'reweb_ingest', 'reweb_feed', 'reweb_stats']) name
where not exists (select from pg_roles where rolname = name) \gexec

alter role reweb_owner password :'owner';
alter role reweb_identity password :'identity';
alter role reweb_ingest password :'ingest';
alter role reweb_feed password :'feed';
alter role reweb_stats password :'stats';

-- A managed server's administrator is no superuser, and can give a database only to a role that it belongs to.
grant reweb_owner to current_user;

select $$create database reweb owner reweb_owner encoding 'UTF8' template template0$$
where not exists (select from pg_database where datname = 'reweb') \gexec

revoke all on database reweb from public;
grant connect on database reweb to reweb_identity, reweb_ingest, reweb_feed, reweb_stats;
