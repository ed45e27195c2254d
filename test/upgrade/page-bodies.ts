import { expect } from "vitest";

interface PageItem {
  content_text: string;
  content_html?: string;
}

const FEED_OF_PAGES = /^visitor \/feed\/(trending|merged)\?/;

/**
 * A release's answers, as a pattern for `toMatchObject`. In trending and merged feeds alone, an item's body may have
 * grown: it now names the sharers and links to the conversation. It must still hold every note that it had.
 */
export function allowingFullerBodies(answers: Record<string, object>): Record<string, object> {
  const pattern = structuredClone(answers);
  for (const [question, answer] of Object.entries(pattern)) {
    if (!FEED_OF_PAGES.test(question)) continue;
    const { items } = (answer as { body: { items: PageItem[] } }).body;
    for (const item of items) Object.assign(item, fullerBody(item));
  }
  return pattern;
}

function fullerBody({ content_text, content_html = "" }: PageItem) {
  const notesAsHtml = content_html.split(/<p><a href="[^"]+">[^<]+<\/a>:<\/p>/).map((note) => note.trim());
  return {
    content_text: holdingInOrder(["Shared by ", ...content_text.split("\n\n"), "The conversation: "]),
    content_html: holdingInOrder(["<p>Shared by ", ...notesAsHtml, "See the conversation"]),
  };
}

function holdingInOrder(parts: string[]) {
  const literally = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return expect.stringMatching(new RegExp(`^${parts.map(literally).join(".*")}`, "s"));
}
