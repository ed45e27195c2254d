import { h } from "hastscript";
import { HOSTED_BLOGS, hostedBlogOf } from "../../../../shared/links/hosted-blogs.ts";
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

/** Every way to prove the claim's site. On a known blog host the tagline comes first, since it may be the only way. */
export function waysToProve(claim: Cookie<"claim">) {
  const host = claim.accepts_description ? hostedBlogOf(claim.site_url) : undefined;
  const tag = [copyable("the tag", claim.tag), hostInstructions()];
  const tagAdvice = ["Put this tag in the ", h("code", "<head>"), " of your home page, and publish it."];
  if (!host) return h("div", h("p.lead", tagAdvice), tag, taglineProof(claim), otherProofs(claim));

  return h("div", [
    h("p.lead", `On ${host.name}, add this code to ${host.setting}, and save.`),
    copyable("the code", claim.token),
    h("p.hint", "Your own words can stay beside it. Put it first, since long descriptions are cut short."),
    h("details.more", h("summary", "I can edit my page's head"), h("p", tagAdvice), tag),
  ]);
}

function taglineProof({ accepts_description, token }: Cookie<"claim">) {
  if (!accepts_description) return undefined;
  return h("details.more", [
    h("summary", "My blog's host does not allow tags"),
    h("p", "Put this code at the start of your blog's tagline or description, and save."),
    copyable("the code", token),
    h(
      "dl",
      HOSTED_BLOGS.flatMap(({ name, setting }) => [h("dt", name), h("dd", `Use ${setting}.`)]),
    ),
  ]);
}

function hostInstructions() {
  return h("details.more", [
    h("summary", "Where does it go on my host?"),
    h(
      "dl",
      HOSTS.flatMap(([host, advice]) => [h("dt", host), h("dd", advice)]),
    ),
  ]);
}

function otherProofs({ site_url, token }: Cookie<"claim">) {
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
