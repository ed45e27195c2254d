import { h } from "hastscript";
import { REWEB_NAMESPACE } from "../../../../shared/contracts/feed.ts";
import { copyable } from "../components/forms.ts";
import type { Page, Routes } from "../context.ts";

const ELEMENTS = [
  ["count", "count", "How many sites reweb the page, this one included."],
  [
    "rewebbedBy",
    "rewebbed_by",
    "The 5 latest other sites, each a reweb:user. In trending and merged feeds, the network's 5 latest. In XML it is absent without any.",
  ],
  ["user", "site_url, name", "One site. Its text is the site's name, and its href attribute is the site's address."],
  ["page", "page", "The address at which everyone's rewebs of the page are shown."],
  ["note", "note", "The note, exactly as written, in Markdown."],
  ["via", "via", "The site through which the page was found, shaped like reweb:user."],
  ["viaUrl", "via_url", "The whole address at which the page was found, where it says more than reweb:via."],
  ["postUrl", "post_url", "The address of the sharer's own post about the page."],
];

const SAMPLE_ITEM = `<item>
  <title>Tide tables</title>
  <link>https://example.com/tides</link>
  <description>Worth the read</description>
  <reweb:count>2</reweb:count>
  <reweb:rewebbedBy>
    <reweb:user href="https://alice.example">alice.example</reweb:user>
  </reweb:rewebbedBy>
</item>`;

const SAMPLE_CLIENT = `const ns = "${REWEB_NAMESPACE}";
const xml = await (await fetch(feedUrl)).text();
const feed = new DOMParser().parseFromString(xml, "text/xml");
for (const item of feed.querySelectorAll("item")) {
  const [count] = item.getElementsByTagNameNS(ns, "count");
  console.log(item.querySelector("title").textContent, count.textContent);
}`;

function namespacePage(): Page {
  const definitions = ELEMENTS.flatMap(([name, json, meaning]) => [
    h("dt", { id: name }, h("code", `reweb:${name}`), h("span.hint", ` in JSON: ${json}`)),
    h("dd", meaning),
  ]);
  return {
    title: "The reweb namespace",
    main: [
      h("h1", "The reweb namespace"),
      h(
        "p.lead",
        "A few elements tell a feed reader who else shared a page. Readers that do not know them lose nothing.",
      ),
      h("p", "The namespace's URI is the same on every reweb:"),
      copyable("the URI", REWEB_NAMESPACE),
      h("h2", "Elements"),
      h("p", "They appear in RSS items and Atom entries. JSON Feed has them in each item's ", h("code", "_reweb"), "."),
      h("dl", definitions),
      h("h2", "A sample item"),
      h("pre", h("code", SAMPLE_ITEM)),
      h("h2", "Reading it in a browser"),
      h("p", "Feeds answer any origin. The ", h("a", { href: "/reference#feed" }, "API reference"), " lists them all."),
      h("pre", h("code", SAMPLE_CLIENT)),
    ],
  };
}

export const namespaceRoutes: Routes = { "/ns": { GET: namespacePage } };
