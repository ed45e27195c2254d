import { feedReaderApi as api, type Bookmark } from "../../../shared/contracts/feed-readers.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { readBytes } from "../../../shared/http/input.ts";
import { json, jsonText, problemResponse } from "../../../shared/http/responses.ts";
import type { Authors } from "../auth.ts";
import { readItemElement } from "../imports/read/xml.ts";
import { type Changes, toDraft } from "../rewebs/input.ts";
import type { Writer } from "../rewebs/writer.ts";

export function feedReaderRoutes(authors: Authors, writer: Writer): Route[] {
  return [
    route(api.postComment, async ({ request, query }) => {
      try {
        const { author, receive } = await authors.sender(keyDigestOf(request, "basic"));
        const { url } = query();
        const bytes = await receive(readBytes(request));
        const item = readItemElement(bytes, request.headers.get("content-type") ?? undefined);
        const draft = toDraft({ url, note: item.description?.trim() || item.title?.trim() });
        const saved = await writer.save(author, draft, (present) => addNote(present, draft.fields.note));
        return jsonText(saved.json);
      } catch (error) {
        // Many readers send a password only once they are challenged for it.
        if (!(error instanceof Problem) || error.status !== 401) throw error;
        return problemResponse(error, { "www-authenticate": 'Basic realm="reweb", Bearer' });
      }
    }),

    route(api.createBookmark, async ({ request, body }) => {
      const { author, receive } = await authors.sender(keyDigestOf(request, "token"));
      const { url, title, description, notes, tag_names, shared } = await receive(body());
      if (shared === false) {
        const detail = "Every reweb is public, so this was not saved. Mark the bookmark as shared to publish it.";
        throw new Problem(422, "bookmark_private", detail);
      }
      const draft = toDraft({ url, title, note: notes?.trim() ? notes : description, tags: tag_names });
      const saved = await writer.save(author, draft, () => ({}));
      return json(toBookmark(JSON.parse(saved.json)), 201);
    }),
  ];
}

function addNote(present: Reweb, note: Changes["note"]): Changes {
  if (!note || present.note?.trim() === note) return {};
  if (present.note === null) return { note };
  const detail = `You have rewebbed this page with another note. To replace it, PATCH /api/rewebs/${present.id}.`;
  throw new Problem(409, "note_exists", detail);
}

function toBookmark({ id, url, title, note, tags, at }: Reweb): Bookmark {
  return {
    id,
    url,
    title: title ?? "",
    description: "",
    notes: note ?? "",
    tag_names: tags,
    is_archived: false,
    unread: false,
    shared: true,
    date_added: at,
    date_modified: at,
  };
}
