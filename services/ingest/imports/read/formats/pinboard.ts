import { type ImportFormat, MAX_TAGS, type RawEntry } from "../entry.ts";
import { textOrHtmlNote } from "../html-markdown.ts";
import { jsonReader, type Outline } from "../json.ts";
import { asText, asTexts, type JsonObject } from "../json-values.ts";
import { isMarkedPrivate, isPublicPinboardTag } from "../privacy.ts";
import { xmlReader } from "../xml.ts";

export function detectPinboardJson(outline: Outline, head: string): ImportFormat | undefined {
  const has = (array: string, key: string) => outline.has(`${array}.*.${key}`);
  const path = ["$", "$.posts"].find(
    (array) => (has(array, "href") && !has(array, "title")) || (has(array, "u") && has(array, "dt")),
  );
  if (!path && !/^\[\s*\]\s*$/.test(head)) return undefined;
  return { name: "pinboard-json", open: (emit) => jsonReader(path ?? "$", (post) => emit(readPost(post))) };
}

export function detectPinboardXml(root: string | undefined): ImportFormat | undefined {
  if (root !== "posts") return undefined;
  return {
    name: "pinboard-xml",
    open: (emit) =>
      xmlReader(["post"], ({ attributes, hasLooseText }) => {
        const post = readPost(Object.fromEntries(attributes));
        // Loose text is the rest of a broken tag, which may have said shared="no".
        emit({ ...post, private: post.private || hasLooseText });
      }),
  };
}

/** Pinboard's JSON feeds shorten the names to a letter or two. */
function readPost(post: JsonObject): RawEntry {
  const tags = post.tags ?? post.tag ?? post.t;
  return {
    private: isMarkedPrivate(Object.entries(post)),
    url: asText(post.href ?? post.u),
    title: asText(post.description ?? post.d),
    note: textOrHtmlNote(asText(post.extended ?? post.n)),
    tags: (asText(tags)?.split(/\s+/, MAX_TAGS) ?? asTexts(tags)).filter(isPublicPinboardTag),
    date: asText(post.time ?? post.dt),
  };
}
