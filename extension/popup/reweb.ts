import { quote } from "../../shared/contracts/quote.ts";
import { siteName } from "../../shared/links/site.ts";
import { sendCommand } from "../core/messages.ts";
import { joinNotes, NO_NOTE_OR_TAGS, noteAndTagsOf } from "../core/note-and-tags.ts";
import type { BrowserPage } from "../core/page.ts";
import { type QueuedReweb, type SendOutcome, type State, watchState } from "../core/state.ts";
import { button, errorLine, h, link, setChildren, setText } from "../ui/dom.ts";
import { createEditor } from "./editor.ts";
import { footer, openSetup, pageCard, type Status, setHeading, show } from "./layout.ts";
import { sharers } from "./sharers.ts";
import { readUnsavedEdit, storeUnsavedEdit } from "./unsaved-edits.ts";

function statusOf(
  revoked: boolean,
  entry?: QueuedReweb,
  outcome?: SendOutcome,
): [heading: string, mood: Status, notice: string] {
  if (revoked) return ["Your key no longer works", "waiting", "What waits is kept, and is sent once you set up again."];
  if (entry?.trouble?.refused) return ["The server refused this", "waiting", entry.trouble.detail];
  if (entry?.trouble) return ["Waiting to be sent", "waiting", `${entry.trouble.detail} It will be sent by itself.`];
  if (outcome) return [outcome.created ? "Rewebbed" : "Already rewebbed", "done", ""];
  return [entry ? "Rewebbing…" : "Not rewebbed", "plain", ""];
}

/** Queues the page, and keeps the popup up to date as it is sent. */
export async function reweb(page: BrowserPage): Promise<void> {
  const { url, title } = page;
  const quoted = quote(page.selection);
  const id = await sendCommand("reweb", { url, title, words: { note: quoted, tags: [] } });
  const { base, typed } = (await readUnsavedEdit(url)) ?? { base: NO_NOTE_OR_TAGS, typed: NO_NOTE_OR_TAGS };
  const unsavedEdit = { base, typed: { ...typed, note: joinNotes(typed.note, quoted) } };
  const editor = createEditor(url, unsavedEdit, (words) => sendCommand("edit", id, words));

  const card = pageCard(page);
  const sharersLine = h("p", { className: "sharers", hidden: true });
  const notice = h("p", { className: "notice", role: "status" });
  const setUp = h("div", { hidden: true }, button("Set up again", openSetup, "primary"));
  const { line, run } = errorLine();
  const withdraw = button("", () => run(undo));
  const feed = h("span");
  let withdrawn = false;
  let sharersRequested = false;

  async function undo(): Promise<void> {
    const wasSent = withdraw.textContent === "Undo";
    await sendCommand("withdraw", id);
    withdrawn = true;
    await storeUnsavedEdit(url, undefined);
    const done = button("Close", () => close());
    setHeading(wasSent ? "Undone" : "Cancelled");
    show([card, h("p", {}, wasSent ? "This page is no longer in your feed." : "It will not be tried again.")], done);
    done.focus();
  }

  function render({ account, queue, outcomes }: State): void {
    if (withdrawn) return;
    const entry = queue.find((item) => item.id === id);
    const outcome = outcomes.find((item) => item.id === id);
    const revoked = account?.revoked === true;
    const [heading, mood, text] = statusOf(revoked, entry, outcome);
    setHeading(heading, mood);
    setText(notice, text);
    setUp.hidden = !revoked;
    withdraw.hidden = outcome ? !outcome.created : !(entry && (entry.trouble || revoked));
    setText(withdraw, outcome ? "Undo" : "Cancel");
    if (entry && (entry.trouble || revoked)) editor.rebase(entry.words);
    if (!entry && outcome) editor.rebase(noteAndTagsOf(outcome.reweb));
    if (account && !feed.hasChildNodes()) {
      feed.append(link(`${account.server}/site/${siteName(account.siteUrl)}`, siteName(account.siteUrl)));
    }
    if (!account || !outcome || sharersRequested) return;
    sharersRequested = true;
    pageCard({ url, title: outcome.reweb.title ?? title }, card);
    sharers(account, outcome).then(
      (sentence) => setChildren(sharersLine, ...sentence).removeAttribute("hidden"),
      // The count is optional, so a failure to read it is not shown.
      () => {},
    );
  }

  await watchState(render);
  show([card, sharersLine, notice, setUp, line, editor.element], withdraw);
  footer.prepend(feed);
  editor.focus();
}
