import { h } from "hastscript";
import type { Problem } from "../../../../shared/contracts/problem.ts";
import { withContactLinks } from "../components/contact.ts";
import type { Page } from "../context.ts";
import { inVisitorsWords } from "../visitors-words.ts";

const HEADINGS: Partial<Record<Problem["status"], string>> = {
  403: "That is not allowed",
  404: "Nothing here",
  410: "Gone",
  429: "A little too fast",
  500: "Something broke",
  503: "Back in a moment",
};

export function errorPage(problem: Problem): Page {
  const title = HEADINGS[problem.status] ?? "That did not work";
  const home = h("a.button.quiet", { href: "/" }, "Go to the front page");
  return {
    title,
    problem,
    main: [h("h1", title), h("p.lead", withContactLinks(inVisitorsWords(problem.message))), h("p.buttons", home)],
  };
}

/** For a form that got no turn, and so was not read. It may be the repeat of one that was saved. */
export function sendAgainPage(problem: Problem): Page {
  const { title } = errorPage(problem);
  const advice = "The form was not read this time. Reload this page to send it again, with all that you typed.";
  return { title, problem, address: null, main: [h("h1", title), h("p.lead", problem.message), h("p", advice)] };
}
