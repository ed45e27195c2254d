import { feedReaderApi as api, type Bookmark } from "../../../shared/contracts/feed-readers.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { keyDigestOf } from "../../../shared/http/api-keys.ts";
import { json } from "../../../shared/http/responses.ts";
import type { Auth } from "../auth.ts";
import { toRewebInput } from "../rewebs/input.ts";
import type { Writer } from "../rewebs/writer.ts";

/** The part of linkding's API that feed readers call to save a link. */
export function linkdingRoute(auth: Auth, writer: Writer): Route {
  return route(api.createBookmark, async ({ request, body }) => {
    const { site, awaitBody } = await auth.forWriteWithBody(keyDigestOf(request, "token"), api.createBookmark.scope);
    const { url, title, description, notes, tag_names, shared } = await awaitBody(body());
    if (shared === false) {
      const detail = "Every reweb is public, so this was not saved. Mark the bookmark as shared to publish it.";
      throw new Problem(422, "bookmark_private", detail);
    }
    const input = toRewebInput({ url, title, note: notes?.trim() ? notes : description, tags: tag_names });
    const saved = await writer.save(site, input, () => ({}));
    return json(toBookmark(JSON.parse(saved.json)), 201);
  });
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
