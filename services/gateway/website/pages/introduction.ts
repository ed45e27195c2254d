import { h } from "hastscript";
import type { Joining } from "../../../../shared/contracts/instance.ts";
import { heroPicture } from "../components/hero-picture.ts";
import type { Context, Page } from "../context.ts";
import { trendingSection } from "./trending.ts";

const PAGES_SHOWN = "10";

const STEPS = [
  ["Bring your website", "Add one tag to your home page to show that it is yours. There is no password or email."],
  ["Reweb what you read", "One click in your browser shares the page, with a note if you have something to say."],
  ["Follow people", "Read what they share and say, here or in any feed reader, as it comes or once a day."],
];

const MAIN_ACTIONS: Record<Joining, { href: string; text: string }> = {
  open: { href: "/join", text: "Join with your website" },
  invite: { href: "/join", text: "Join with an invite" },
  closed: { href: "/sign-in", text: "Sign in" },
};

/** The front page for somebody who is not signed in. */
export async function introductionPage(context: Context): Promise<Page> {
  const { feed, content } = await trendingSection(context, "/", PAGES_SHOWN);
  const { joining } = context.instance;
  return {
    title: "The retweet for the web",
    feed,
    main: [hero(joining), h("section", content), joining === "closed" ? undefined : howToJoin(joining)],
  };
}

function hero(joining: Joining) {
  const { href, text } = MAIN_ACTIONS[joining];
  return h("div.hero", [
    h("div", [
      h("h1", "Good links, passed on by ", h("em", "people with websites")),
      h("p.lead", "reweb is the retweet for the web: share pages under your own site's name, and see who else did."),
      h("p.buttons", h("a.button", { href }, text), h("a.button.quiet", { href: "/members" }, "Find people to follow")),
    ]),
    heroPicture(),
  ]);
}

function howToJoin(joining: Joining) {
  return h("section", [
    h("h2", "How it works"),
    h(
      "ol.how",
      STEPS.map(([heading, text]) => h("li", h("h3", heading), h("p", text))),
    ),
    h(
      "p.buttons",
      h("a.button", { href: "/join" }, joining === "invite" ? "Start with your invite" : "Start with your address"),
    ),
  ]);
}
