import { siteName } from "../../shared/links/site.ts";
import { send } from "../core/api.ts";
import { fetchInstance } from "../core/instance.ts";
import { sendCommand } from "../core/messages.ts";
import { createMutex } from "../core/mutex.ts";
import type { Account } from "../core/state.ts";
import { button, type Child, errorLine, h, link, setChildren } from "../ui/dom.ts";
import { card, copyable, pageHeading, privacyLink } from "./components.ts";

const TABS_PERMISSION: chrome.permissions.Permissions = { permissions: ["tabs"] };

function countSwitch(checked: boolean): HTMLElement {
  const box = h("input", { type: "checkbox", checked });
  const withLock = createMutex();
  let clicks = 0;
  box.addEventListener("change", () => {
    const click = ++clicks;
    // Browsers ask for a permission only straight from a click.
    const granted = box.checked && chrome.permissions.request(TABS_PERMISSION).catch(() => false);
    void withLock(async () => {
      const on = await granted;
      if (click !== clicks) return;
      box.checked = on;
      await sendCommand("showCounts", on);
      if (!on && click === clicks) await chrome.permissions.remove(TABS_PERMISSION).catch(() => {});
    });
  });
  return h("label", { className: "switch" }, box, "Show each page’s count on the button");
}

function howToReweb(): HTMLElement {
  const keys = h("span");
  void chrome.commands?.getAll().then(([command]) => {
    if (command?.shortcut) setChildren(keys, ", or press ", h("kbd", {}, command.shortcut));
  });
  return h(
    "ul",
    {},
    h("li", {}, "Pin reweb to the toolbar, from the browser’s extensions menu."),
    h("li", {}, "Click it on any page", keys, ". The page is shared at once, and you can undo that."),
    h("li", {}, "Select some text first to quote it. Right-click a link to reweb the link."),
  );
}

export function connectedView(
  { server, key, siteUrl, feedUrl, pairingCode }: Account,
  showCounts: boolean,
  waiting: Child,
): Child[] {
  const { line, run } = errorLine();
  const privacy = h("p", { className: "hint" });
  // A server that is too old to describe itself has no privacy page either.
  void fetchInstance(send, server).then((instance) => setChildren(privacy, instance && privacyLink(server)));

  const website = link(server, siteName(server));
  const aboutKey = pairingCode
    ? h("p", {}, "This browser has a key of its own. You can revoke it at ", website, ", in Settings, under Keys.")
    : h("p", {}, "It also signs you in at ", website, ". Keep a copy somewhere safe.");
  return [
    pageHeading(`You reweb as ${siteName(siteUrl)}`),
    h("p", { className: "lead" }, "Your feed is at ", link(feedUrl, feedUrl)),
    waiting,
    card("How to reweb", howToReweb()),
    card(
      "Counts",
      countSwitch(showCounts),
      h(
        "p",
        { className: "hint" },
        "The browser will ask to let reweb see the addresses of your tabs. They stay here: the server gets only " +
          "four digits of a hash, which countless pages share, and not your key.",
      ),
    ),
    card(
      "Your key",
      aboutKey,
      h("details", {}, h("summary", {}, "Show the key"), copyable("key", key)),
      line,
      h(
        "div",
        {},
        button("Sign out", () => run(() => sendCommand("signOut"))),
      ),
    ),
    privacy,
  ];
}
