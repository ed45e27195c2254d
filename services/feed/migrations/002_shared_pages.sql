-- Most pages have one sharer, and a site's feed finds that out from this small index alone.
create index on pages (page_id) where count > 1;

-- Such a feed no longer sees when a page was left with one sharer, so its Last-Modified starts again from now.
update stamps set changed_at = this_second();
