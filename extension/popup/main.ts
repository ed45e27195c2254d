import { cleanLink } from "../../shared/links/link.ts";
import { looksPrivate } from "../../shared/links/looks-private.ts";
import { errorMessage } from "../core/api.ts";
import { type BrowserPage, pageInTab, takeStashedPage } from "../core/page.ts";
import { readState } from "../core/state.ts";
import { button, type Child, h } from "../ui/dom.ts";
import { openSetup, pageCard, setHeading, show } from "./layout.ts";
import { reweb } from "./reweb.ts";

function showMessage(heading: string, text: string, ...more: Child[]): void {
  setHeading(heading);
  show([h("p", {}, text), ...more]);
}

function showError(error: unknown): void {
  showMessage("This page was not rewebbed", errorMessage(error));
}

async function requestedPage(): Promise<BrowserPage | undefined> {
  const stashId = new URLSearchParams(location.search).get("page");
  if (stashId) return takeStashedPage(stashId);
  return pageInTab((await chrome.tabs.query({ active: true, currentWindow: true }))[0]);
}

function confirmPrivate(page: BrowserPage, reason: string): void {
  const no = button("Keep it private", () => close(), "primary");
  const yes = button("Reweb it anyway", () => {
    yes.disabled = true;
    reweb(page).catch(showError);
  });
  const warning = h("p", { id: "warning", className: "notice" }, `${reason} A reweb is public. Nothing was sent yet.`);
  no.setAttribute("aria-describedby", warning.id);
  setHeading("This page looks private", "waiting");
  show([pageCard(page), warning, h("div", { className: "row" }, no, yes)]);
  no.focus();
}

async function start(): Promise<void> {
  const [{ account }, given] = await Promise.all([readState(), requestedPage()]);
  if (!account) {
    const text = "Connect your website once. After that, one click shares the page that you are reading.";
    return showMessage("Welcome to reweb", text, h("div", {}, button("Set up reweb", openSetup, "primary")));
  }
  if (!given) return showMessage("Nothing to reweb", "This window has done its job. You can close it.");
  if (!/^https?:/.test(given.url)) {
    const what = given.url.startsWith("file:") ? "is a file on your computer" : "belongs to your browser";
    return showMessage(
      "This page cannot be rewebbed",
      `It ${what}, so nobody else could open it. Try a page on the web.`,
    );
  }
  const page = { ...given, url: cleanLink(given.url) };
  const reason = looksPrivate(page.url);
  return reason ? confirmPrivate(page, reason) : reweb(page);
}

start().catch(showError);
