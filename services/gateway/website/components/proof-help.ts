import { h } from "hastscript";
import type { Cookie } from "../cookies.ts";
import { copyable } from "./forms.ts";

const HOSTS: [host: string, advice: string][] = [
  ["Plain HTML, Neocities", "Edit index.html, and paste the tag on the line before </head>."],
  [
    "GitHub Pages, Jekyll, Hugo, Eleventy",
    "Paste it into the template that holds <head>, often head.html or the base layout. Wait for the site to deploy.",
  ],
  ["WordPress", "Add it with a plugin that inserts header code, or in your theme's header.php. Then clear any cache."],
  ["Ghost, Squarespace", "Find Code injection in the settings, and paste it into the header box."],
  ["Blogger, Tumblr", "Choose Edit HTML for your theme, and paste it after <head>. Blogger needs /> at the tag's end."],
  ["Bear Blog, Micro.blog", "Paste it into the head directive, or into your theme's head template."],
];

export function hostInstructions() {
  return h("details.more", [
    h("summary", "Where does it go on my host?"),
    h(
      "dl",
      HOSTS.flatMap(([host, advice]) => [h("dt", host), h("dd", advice)]),
    ),
  ]);
}

export function otherProofs({ site_url, token }: Cookie<"claim">) {
  const [, host = "", path] = /^https?:\/\/([^/]*)(.*)/.exec(site_url) ?? [];
  const ways = [
    h("p", "Put this on a line of its own in a plain text file at ", h("code", `${site_url}/.well-known/reweb.txt`)),
    copyable("the line", token),
    h("p", "Or add this TXT record to your DNS, at ", h("code", `_reweb.${host.replace(/:\d+$/, "")}`)),
    copyable("the record", `reweb-verification=${token}`),
  ];
  const onlyTag = "A file or a DNS record can prove a whole host. Your address has a path, so it needs the tag.";
  return h("details.more", h("summary", "I cannot edit my page's head"), path ? h("p", onlyTag) : ways);
}
