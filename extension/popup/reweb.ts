import { quote } from "../../shared/contracts/quote.ts";
import { siteName } from "../../shared/links/site.ts";
import { expectedWords, isBlocked, isOrphaned } from "../core/entries.ts";
import { sendCommand } from "../core/messages.ts";
import { joinNotes, NO_NOTE_OR_TAGS, noteAndTagsOf } from "../core/note-and-tags.ts";
import type { BrowserPage } from "../core/page.ts";
import { type QueuedReweb, type State, watchState } from "../core/state.ts";
import { button, errorLine, h, link, setChildren, setText } from "../ui/dom.ts";
import { cancelCommand, WITHDRAWAL_WORDING } from "../ui/withdrawal.ts";
import { createEditor } from "./editor.ts";
import { footer, openSetup, pageCard, setHeading, show } from "./layout.ts";
import { sharers } from "./sharers.ts";
import { statusOf } from "./status.ts";
import { readUnsavedEdit, storeUnsavedEdit } from "./unsaved-edits.ts";

/** Queues the page, and keeps the popup up to date as it is sent. */
export async function reweb(page: BrowserPage): Promise<void> {
  const { url, title } = page;
  const quoted = quote(page.selection);
  const draft = (await readUnsavedEdit(url)) ?? { base: NO_NOTE_OR_TAGS, typed: NO_NOTE_OR_TAGS };
  const id = await sendCommand("reweb", { url, title, words: { note: quoted, tags: [] }, base: draft.base });
  const unsavedEdit = { ...draft, typed: { ...draft.typed, note: joinNotes(draft.typed.note, quoted) } };
  let waiting: QueuedReweb | undefined;
  const editor = createEditor(url, unsavedEdit, (words, base) =>
    sendCommand(waiting && isOrphaned(waiting) ? "rewebAgain" : "edit", id, words, base),
  );

  const card = pageCard(page);
  const sharersLine = h("p", { className: "sharers", hidden: true });
  const notice = h("p", { className: "notice", role: "status" });
  const setUp = h("div", { hidden: true }, button("Set up again", openSetup, "primary"));
  const { line, run } = errorLine();
  const withdraw = button("", () => run(undo, withdraw));
  const feed = h("span");
  let withdrawn = false;
  let sharersRequested = false;
  let shownSite: string | undefined;

  async function undo(): Promise<void> {
    const { heading, text } = WITHDRAWAL_WORDING[await sendCommand(waiting ? cancelCommand(waiting) : "withdraw", id)];
    withdrawn = true;
    await storeUnsavedEdit(url, undefined);
    const done = button("Close", () => close());
    setHeading(heading);
    show([card, h("p", {}, text)], done);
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

    waiting = entry?.trouble || revoked ? entry : undefined;
    withdraw.hidden = !(outcome?.created || waiting);
    setText(withdraw, waiting ? (isBlocked(waiting) ? "Discard" : "Cancel") : "Undo");

    editor.setQueued(entry);
    if (waiting) editor.rebase(expectedWords(waiting));
    if (!entry && outcome) editor.rebase(noteAndTagsOf(outcome.reweb));

    if (account && account.siteUrl !== shownSite) {
      shownSite = account.siteUrl;
      setChildren(feed, link(`${account.server}/site/${siteName(shownSite)}`, siteName(shownSite)));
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
