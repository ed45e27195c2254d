create index on sites (site_id) where banned;
