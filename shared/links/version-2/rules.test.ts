import { expect, test } from "vitest";
import { cleanLink } from "../link.ts";
import { pageKey } from "../page-key.ts";

const keyOf = (input: string) => pageKey(cleanLink(input));
const SUBSTACK_RECORD = btoa('{"e":"https://example.com/a?id=1","p":1,"u":2}').replaceAll("=", "");

test.each([
  ["https://tides.example/p/neap?publication_id=1&post_id=2&r=abc12&token=a.b.c", "https://tides.example/p/neap"],
  ["https://tides.example/p/neap?r=abc12&utm_medium=web", "https://tides.example/p/neap"],
  [`https://substack.com/redirect/2/${SUBSTACK_RECORD}.signature`, "https://example.com/a?id=1"],
  ["https://us1.campaign-archive.com/?u=1&id=2&e=3", "https://us1.campaign-archive.com/?u=1&id=2"],
  ["https://www.instagram.com/p/Ab1/?new_id=7&img_index=2", "https://www.instagram.com/p/Ab1/?img_index=2"],
  ["https://www.ebay.de/itm/100?ssuid=7&var=3#desc", "https://www.ebay.de/itm/100?var=3#desc"],
  ["https://www.wired.com/story/kites/?mbid=social_twitter", "https://www.wired.com/story/kites/"],
  ["https://stackoverflow.com/a/12/345", "https://stackoverflow.com/a/12"],
  ["https://www.wsj.com/articles/kites?st=gift&reader=7", "https://www.wsj.com/articles/kites?st=gift"],
  ["https://example.com/?id=1&#038;page=2&#x26;utm_term=a#top", "https://example.com/?id=1&page=2#top"],
  ["https://example.com/?id=1&amp;page=2", "https://example.com/?id=1&page=2"],
  ["https://example.com/#038;utm_medium=rss&#038;utm_campaign=a", "https://example.com/"],
])("%s is published as %s", (input, link) => {
  expect(cleanLink(input)).toBe(link);
});

test.each([
  "https://www.tiktok.com/search?q=kites",
  "https://www.ebay.com/sch/i.html?_nkw=kite",
  "https://www.amazon.com/s?k=kite",
  "https://www.nytimes.com/interactive/2024/01/02/map.html?county=7",
  "https://www.facebook.com/story.php?story_fbid=1&id=2",
  "https://shop.example/p/kite?r=large&token=1",
  "https://example.com/q/12/345",
  "https://music.example/release?mbid=b10bbbfc-cf9e-42e0-be17-e2c3e1d2600d",
])("%s stays as it is", (link) => {
  expect(cleanLink(link)).toBe(link);
});

test.each([
  "https://www.nytimes.com/2024/01/02/arts/kites.html?unlocked_article_code=1.a",
  "https://www.washingtonpost.com/arts/2024/01/02/kites/?pwapi_token=a.b",
  "https://www.bloomberg.com/news/articles/2024-01-02/kites?accessToken=a.b",
  "https://www.theatlantic.com/ideas/archive/2024/01/kites/600001/?gift=a",
  "https://medium.com/@ann/knots-0123456789ab?sk=a",
  `https://stories.example/knots-0123456789ab?sk=${"0a".repeat(16)}`,
])("the gift code of %s stays in the link and leaves the key", (link) => {
  expect(cleanLink(link)).toBe(link);
  expect(keyOf(link)).toBe(keyOf(link.replace(/\?.*/, "")));
});

// The first of each list is the key. Stored page ids depend on it.
test.each([
  ["reddit.com/comments/abc1", "redd.it/abc1", "old.reddit.com/r/Kites/comments/abc1/red/?sort=new"],
  ["reddit.com/comments/abc1/comment/d2", "reddit.com/r/kites/comments/abc1/red/d2/?context=3"],
  ["reddit.com/user/ann", "sh.reddit.com/u/Ann"],
  ["amazon.de/dp/B000000001", "amazon.de/-/en/Kite/dp/B000000001?th=1", "smile.amazon.de/gp/product/B000000001/ref=a"],
  ["substack.com/home/post/p-2", "substack.com/app-link/post?publication_id=1&post_id=2", "substack.com/@ann/p-2"],
  ["medium.com/p/0123456789ab", "medium.com/sailing/knots-0123456789ab", "ann.medium.com/renamed-0123456789ab"],
  ["github.com/ann/kites", "github.com/Ann/Kites.git", "github.com/ann/kites?tab=readme-ov-file#usage"],
  ["doi.org/10.5555/kite", "dx.doi.org/10.5555%2FKite"],
  ["arxiv.org/abs/2401.00001", "arxiv.org/pdf/2401.00001v2.pdf#page=3", "doi.org/10.48550/arXiv.2401.00001"],
  ["arxiv.org/abs/hep-th/9901001", "export.arxiv.org/pdf/hep-th/9901001v1"],
  ["open.spotify.com/episode/0Ab", "open.spotify.com/intl-pt/episode/0Ab?t=30", "open.spotify.com/embed/episode/0Ab"],
  ["stackoverflow.com/questions/12", "stackoverflow.com/q/12/7", "stackoverflow.com/questions/12/why?noredirect=1"],
  ["stackoverflow.com/a/34", "stackoverflow.com/questions/12/why/34#34"],
  ["instagram.com/p/Ab1", "instagram.com/reel/Ab1/", "instagram.com/ann/p/Ab1"],
  ["ebay.com/itm/100", "m.ebay.com/itm/red-kite/100"],
  ["matrix.to#/%23kites:example.org", "matrix.to/#/#kites:example.org?via=example.net"],
  ["example.com#/manual", "example.com/#/manual#install"],
  ["example.com/a.pdf", "example.com/a.pdf#search=kite&page=2", "example.com/a.pdf#view=FitH"],
  ["example.com/a", "example.com/a#t=1m30s", "example.com/a#ConfiguringTheServerForHttp2", "example.com/a?ref=b.com"],
])("%s has one key in all its forms", (key, ...forms) => {
  for (const form of [key, ...forms]) expect(keyOf(form), form).toBe(key);
});

test.each([
  ["chat.example/#/room/#kites:example.org", "chat.example/#/room/#boats:example.org"],
  ["chat.example/#irc.example/#kites", "chat.example/#irc.example/#boats"],
  ["chat.example/##kites", "chat.example/##boats"],
  ["web.libera.chat/#kites", "web.libera.chat/#boats"],
  ["example.com/#view=list", "example.com/#view=map"],
  ["example.com/#search=moss", "example.com/#search=fern"],
  ["example.com/#page=2&id=7", "example.com/#page=2&id=8"],
  ["example.com/#t=kites", "example.com/#t=boats"],
  ["play.example/#eNp9UU1LAzEQ4SshFxWk", "play.example/#eNp9kUFLwzAUx79KyEWF"],
  ["reddit.com/r/kites/comments/abc1/red/d2", "reddit.com/r/kites/comments/abc1/red"],
  ["reddit.com/r/kites/s/AbCd", "reddit.com/r/kites/s/abcd"],
  ["amazon.com/dp/B000000001", "amazon.de/dp/B000000001"],
  ["amazon.com/product-reviews/B000000001", "amazon.com/dp/B000000001"],
  ["open.substack.com/pub/ann/p/hello", "open.substack.com/pub/ben/p/hello"],
  ["github.com/ann/kites/blob/main/A.md", "github.com/ann/kites/blob/main/a.md"],
  ["github.com/ann?tab=stars", "github.com/ann"],
  ["shop.example/?gift=1", "shop.example/?gift=2"],
])("%s is not %s", (a, b) => {
  expect(keyOf(a)).not.toBe(keyOf(b));
});
