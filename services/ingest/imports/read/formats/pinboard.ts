import { type ImportFormat, MAX_TAGS, type RawEntry } from "../entry.ts";
import { asText, asTexts, type JsonObject, jsonReader } from "../json.ts";
import { isMarkedPrivate, isPublicPinboardTag } from "../privacy.ts";
import { xmlReader } from "../xml.ts";

export function detectPinboardJson(outline: Set<string>, head: string): ImportFormat | undefined {
  const path = ["$", "$.posts"].find((array) => outline.has(`${array}.*.href`));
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

function readPost(post: JsonObject): RawEntry {
  const tags = post.tags ?? post.tag;
  return {
    private: isMarkedPrivate(Object.entries(post)),
    url: asText(post.href),
    title: asText(post.description),
    note: asText(post.extended),
    tags: (asText(tags)?.split(/\s+/, MAX_TAGS) ?? asTexts(tags)).filter(isPublicPinboardTag),
    date: asText(post.time),
  };
}
