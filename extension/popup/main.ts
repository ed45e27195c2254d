import { cleanLink } from "../../shared/links/link.ts";
import { looksPrivate } from "../../shared/links/looks-private.ts";
import { messageOf } from "../core/api.ts";
import { type Page, pageInTab, takeOver } from "../core/page.ts";
import { readState } from "../core/storage.ts";
import { button, type Child, h } from "../ui/dom.ts";
import { openSetup, pageCard, setHeading, show } from "./layout.ts";
import { reweb } from "./reweb.ts";

function explain(heading: string, text: string, ...more: Child[]): void {
  setHeading(heading);
  show([h("p", {}, text), ...more]);
}

function fail(error: unknown): void {
  explain("This page was not rewebbed", messageOf(error));
}

async function wantedPage(): Promise<Page | undefined> {
  const handedOver = new URLSearchParams(location.search).get("page");
  if (handedOver) return takeOver(handedOver);
  return pageInTab((await chrome.tabs.query({ active: true, currentWindow: true }))[0]);
}

function askFirst(page: Page, reason: string): void {
  const no = button("Keep it private", () => close(), "primary");
  const yes = button("Reweb it anyway", () => {
    yes.disabled = true;
    reweb(page).catch(fail);
  });
  const warning = h("p", { id: "warning", className: "notice" }, `${reason} A reweb is public. Nothing was sent yet.`);
  no.setAttribute("aria-describedby", warning.id);
  setHeading("This page looks private", "waiting");
  show([pageCard(page), warning, h("div", { className: "row" }, no, yes)]);
  no.focus();
}

async function start(): Promise<void> {
  const [{ account }, given] = await Promise.all([readState(), wantedPage()]);
  if (!account) {
    const text = "Connect your website once. After that, one click shares the page that you are reading.";
    return explain("Welcome to reweb", text, h("div", {}, button("Set up reweb", openSetup, "primary")));
  }
  if (!given) return explain("Nothing to reweb", "This window has done its job. You can close it.");
  if (!/^https?:/.test(given.url)) {
    const what = given.url.startsWith("file:") ? "is a file on your computer" : "belongs to your browser";
    return explain("This page cannot be rewebbed", `It ${what}, so nobody else could open it. Try a page on the web.`);
  }
  const page = { ...given, url: cleanLink(given.url) };
  const reason = looksPrivate(page.url);
  return reason ? askFirst(page, reason) : reweb(page);
}

start().catch(fail);
