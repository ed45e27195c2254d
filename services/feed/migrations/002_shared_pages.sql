-- Most pages have one sharer, and a site's feed finds that out from this small index alone.
create index on pages (page_id) where count > 1;

-- Such a feed does not see when a page was left with one sharer, so the next leader must move every Last-Modified on.
delete from renderer;
