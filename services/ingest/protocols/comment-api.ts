import { feedReaderApi as api } from "../../../shared/contracts/feed-readers.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { readBytes } from "../../../shared/http/input.ts";
import { jsonText, problemResponse } from "../../../shared/http/responses.ts";
import type { Auth } from "../auth.ts";
import { type Changes, toRewebInput } from "../rewebs/input.ts";
import type { Writer } from "../rewebs/writer.ts";
import { readItemElement } from "./comment-item.ts";

/** The Comment API: a feed reader posts an RSS `<item>`, whose text becomes the note of a reweb. */
export function commentRoute(auth: Auth, writer: Writer): Route {
  return route(api.postComment, async ({ request, query }) => {
    try {
      const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request, "basic"), api.postComment.scope);
      const { url } = query();
      const bytes = await awaitBody(readBytes(request));
      const item = readItemElement(bytes, request.headers.get("content-type") ?? undefined);
      const input = toRewebInput({ url, note: item.description?.trim() || item.title?.trim() });
      const saved = await writer.save(site, input, (present) => addNote(present, input.fields.note));
      return jsonText(saved.json);
    } catch (error) {
      // Many readers send a password only once they are challenged for it.
      if (!(error instanceof Problem) || error.status !== 401) throw error;
      return problemResponse(error, { "www-authenticate": 'Basic realm="reweb", Bearer' });
    }
  });
}

function addNote(present: Reweb, note: Changes["note"]): Changes {
  if (!note || present.note?.trim() === note) return {};
  if (present.note === null) return { note };
  const detail = `You have rewebbed this page with another note. To replace it, PATCH /api/rewebs/${present.id}.`;
  throw new Problem(409, "note_exists", detail);
}
