import type { Root } from "hast";
import { h } from "hastscript";
import type { Joining } from "../../../../shared/contracts/instance.ts";
import type { Context, Page, Routes } from "../context.ts";
import { withQuery } from "../paths.ts";
import { privacySection } from "./privacy.ts";

const JOINING_RULES: Record<Joining, string> = {
  open: "Anyone with a website of their own may join.",
  invite: "Joining takes a website of your own and an invite, which the person who runs this website gives out.",
  closed: "No new members are taken at present. Members can still sign in, recover a lost key and move their site.",
};

function aboutPage(context: Context, operatorsText: Root | undefined): Page {
  const { name, joining, version } = context.instance;
  const title = `About ${name}`;
  return {
    title: "About",
    main: h("div.about", [
      h("h1", title),
      h("p.lead", "Members share pages here under their own website's name, in feeds that anyone can follow."),
      // The layout changes the links in a page's tree, so each page gets a copy.
      operatorsText && h("div.operators-text", structuredClone(operatorsText)),
      h("section#joining", [
        h("h2", "Who may join"),
        h(
          "p",
          JOINING_RULES[joining],
          joining === "open" ? [" ", h("a", { href: "/join" }, "Join with yours"), "."] : [],
        ),
      ]),
      h("section#contact", h("h2", "Contact"), h("p", howToReachOperator(context))),
      privacySection(),
      h("p.hint", `This website runs reweb ${version}, which is free software.`),
    ]),
  };
}

function howToReachOperator({ instance: { contact }, publicUrl }: Context) {
  const operator = "The operator is the person or group who runs this website.";
  if (contact) return [`${operator} Reach them at `, contactLink(contact), "."];

  const reportForm = h("a", { href: withQuery("/report", { url: `${publicUrl}/about` }) }, "the report form");
  return [
    `${operator} They have given no contact address, but they get what you write in `,
    reportForm,
    ". If you want an answer, say there how to reach you.",
  ];
}

function contactLink(contact: string) {
  if (/^https?:\/\//i.test(contact)) return h("a", { href: contact }, contact);
  const href = contact.startsWith("mailto:")
    ? contact
    : `mailto:${contact.split("@").map(encodeURIComponent).join("@")}`;
  return h("a", { href }, contact.replace(/^mailto:/, ""));
}

export function aboutRoutes(operatorsText: Root | undefined): Routes {
  return {
    "/about": { GET: (context) => aboutPage(context, operatorsText) },
    "/privacy": { GET: () => ({ redirect: "/about#privacy" }) },
  };
}
