import { siteName } from "../../shared/links/site.ts";
import { ask } from "../core/messages.ts";
import { joinNotes, NO_WORDS, wordsOf } from "../core/note-and-tags.ts";
import type { Page } from "../core/page.ts";
import { quote } from "../core/quote.ts";
import type { Entry, Outcome, State } from "../core/state.ts";
import { watchState } from "../core/storage.ts";
import { button, errorLine, fill, h, link, say } from "../ui/dom.ts";
import { createEditor } from "./editor.ts";
import { footer, type Mood, openSetup, pageCard, setHeading, show } from "./layout.ts";
import { sharers } from "./sharers.ts";
import { keepDraft, readDraft } from "./unsaved-edits.ts";

function describe(revoked: boolean, entry?: Entry, outcome?: Outcome): [heading: string, mood: Mood, notice: string] {
  if (revoked) return ["Your key no longer works", "waiting", "What waits is kept, and is sent once you set up again."];
  if (entry?.trouble?.refused) return ["The server refused this", "waiting", entry.trouble.detail];
  if (entry?.trouble) return ["Waiting to be sent", "waiting", `${entry.trouble.detail} It will be sent by itself.`];
  if (outcome) return [outcome.created ? "Rewebbed" : "Already rewebbed", "done", ""];
  return [entry ? "Rewebbing…" : "Not rewebbed", "plain", ""];
}

/** Rewebs the page, and follows what becomes of that. */
export async function reweb(page: Page): Promise<void> {
  const { url, title } = page;
  const quoted = quote(page.selection);
  const id = await ask("reweb", { url, title, words: { note: quoted, tags: [] } });
  const { base, typed } = (await readDraft(url)) ?? { base: NO_WORDS, typed: NO_WORDS };
  const draft = { base, typed: { ...typed, note: joinNotes(typed.note, quoted) } };
  const editor = createEditor(url, draft, (words) => ask("edit", id, words));

  const card = pageCard(page);
  const who = h("p", { className: "sharers", hidden: true });
  const notice = h("p", { className: "notice", role: "status" });
  const setUp = h("div", { hidden: true }, button("Set up again", openSetup, "primary"));
  const { line, attempt } = errorLine();
  const withdraw = button("", () => attempt(takeBack));
  const feed = h("span");
  let over = false;
  let counted = false;

  async function takeBack(): Promise<void> {
    const wasSent = withdraw.textContent === "Undo";
    await ask("withdraw", id);
    over = true;
    await keepDraft(url, undefined);
    const done = button("Close", () => close());
    setHeading(wasSent ? "Undone" : "Cancelled");
    show([card, h("p", {}, wasSent ? "This page is no longer in your feed." : "It will not be tried again.")], done);
    done.focus();
  }

  function follow({ account, queue, outcomes }: State): void {
    if (over) return;
    const entry = queue.find((one) => one.id === id);
    const outcome = outcomes.find((one) => one.id === id);
    const revoked = account?.revoked === true;
    const [heading, mood, text] = describe(revoked, entry, outcome);
    setHeading(heading, mood);
    say(notice, text);
    setUp.hidden = !revoked;
    withdraw.hidden = outcome ? !outcome.created : !(entry && (entry.trouble || revoked));
    say(withdraw, outcome ? "Undo" : "Cancel");
    if (entry && (entry.trouble || revoked)) editor.rebase(entry.words);
    if (!entry && outcome) editor.rebase(wordsOf(outcome.reweb));
    if (account && !feed.hasChildNodes()) {
      feed.append(link(`${account.server}/site/${siteName(account.siteUrl)}`, siteName(account.siteUrl)));
    }
    if (!account || !outcome || counted) return;
    counted = true;
    pageCard({ url, title: outcome.reweb.title ?? title }, card);
    sharers(account, outcome).then(
      (sentence) => fill(who, ...sentence).removeAttribute("hidden"),
      // The reweb stands without its count.
      () => {},
    );
  }

  await watchState(follow);
  show([card, who, notice, setUp, line, editor.element], withdraw);
  footer.prepend(feed);
  editor.focus();
}
