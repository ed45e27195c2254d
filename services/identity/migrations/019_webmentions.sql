alter table sites add column webmentions boolean not null default true;
