import { type ParsedElementInfo, TokenType } from "@streamparser/json";
import { LIMITS } from "../../../../../shared/contracts/limits.ts";
import { mapInSlices } from "../../../../../shared/service/async/slices.ts";
import { folderPath, type ImportFormat, type RawEntry, type ReadContext, type Reader } from "../entry.ts";
import { jsonStream, MAX_TOKENS_IN_RECORD } from "../json.ts";
import { asObject, asText, type JsonObject, type JsonStep } from "../json-values.ts";
import { isMarkedPrivate } from "../privacy.ts";
import { formatUnknown, recordTooLarge, tooManyEntries } from "../refusals.ts";
import { recordReader } from "./json-fields.ts";

/** An object round records. Its name and privacy may come after them, so records are held until the file ends. */
type Folder = { parent?: Folder; name?: string; isPrivate?: boolean; isUnshared?: boolean };

type Found = { entry: RawEntry; folder: Folder };

/** Keys under which links are parts of a record, or are not bookmarks. */
const NOT_RECORDS = new RegExp(
  "^(tags?|labels|categories|annos|alternate|canonical|self|related|replies|origin|enclosures?|attachments|media|" +
    "images|authors?|highlights|annotations|comments|feeds?|(rss)?subscriptions|pinnedLinks|history|trash|_links)$",
  "i",
);
/** An entry may have objects for its tags and its feed. */
const MAX_OBJECTS = 10 * LIMITS.importEntries;
const LIST_KEYS = ["children", "items", "entries", "bookmarks"];
const LINK_KEY = /"(\w*(url|uri|link|href)|collections|roots|children)"\s*:|^\[\s*"https?:/i;
const NOTHING_SHARED =
  "Nothing in this file was made public in the tool that wrote it, so it does not say which entries are private. " +
  "Check them before you publish.";

/** Any JSON that holds objects with a link, at any depth. */
export function detectJsonRecords(head: string): ImportFormat | undefined {
  return LINK_KEY.test(head) ? { name: "json", open: recordsReader } : undefined;
}

function recordsReader(emit: (raw: RawEntry) => void, { warn }: ReadContext): Reader {
  const readRecord = recordReader();
  const found: Found[] = [];
  const openObjects: { folder: Folder; foundBefore: number; tokensBefore: number }[] = [];
  let objects = 0;
  let tokensHeld = 0;
  let isAnythingShared = false;

  function onToken(token: TokenType) {
    if (token === TokenType.LEFT_BRACE) {
      if (++objects > MAX_OBJECTS) throw tooManyEntries();
      const folder = { parent: openObjects.at(-1)?.folder };
      // The comma before an object is let go with it.
      openObjects.push({ folder, foundBefore: found.length, tokensBefore: tokensHeld - 1 });
    }
    if (++tokensHeld > MAX_TOKENS_IN_RECORD) throw recordTooLarge(`entry ${found.length + 1}`);
  }

  function add(entry: RawEntry, folder: Folder) {
    if (found.push({ entry, folder }) > LIMITS.importEntries) throw tooManyEntries();
  }

  function onValue({ value, key, parent, stack }: ParsedElementInfo) {
    if (typeof value === "string" && stack.length === 1 && Array.isArray(parent)) add({ url: value }, {});
    const opened = typeof value === "object" && value && !Array.isArray(value) ? openObjects.pop() : undefined;
    if (!opened || isOutsideRecords([...stack, { key }])) return;
    const { folder, foundBefore, tokensBefore } = opened;
    const { fields, isShared } = withoutSharingLink(asObject(value));
    isAnythingShared ||= isShared === true;
    folder.isUnshared = isShared === false;
    // Some tools keep their records in an object, by id.
    const isMember = Array.isArray(parent) || /\d/.test(String(key));
    const entry = isMember && !LIST_KEYS.some((list) => Array.isArray(fields[list])) ? readRecord(fields) : undefined;
    // Old Firefox backups repeat each bookmark under each of its tags.
    if (entry || fields.root === "tagsFolder") found.length = foundBefore;
    if (entry) add(entry, folder);
    else if (parent && found.length > foundBefore) {
      folder.name = asText(fields.name) ?? asText(fields.title);
      folder.isPrivate = isMarkedPrivate(Object.entries(fields));
    }
    if (!isMember) return;
    tokensHeld = Math.max(0, tokensBefore);
    if (Array.isArray(parent)) parent.pop();
    else delete asObject(parent)[String(key)];
  }

  const stream = jsonStream({}, { onToken, onValue, records: () => found.length });
  return {
    write: stream.write,
    async end() {
      stream.end();
      if (found.length === 0) throw formatUnknown();
      const inherited = inheritance();
      let hasWarned = false;
      await mapInSlices(found, ({ entry, folder }) => {
        const { name, isPrivate, isUnshared } = inherited(folder);
        if (isUnshared && !isAnythingShared && !hasWarned) warn(NOTHING_SHARED);
        hasWarned ||= isUnshared === true;
        const isHidden = entry.private || isPrivate || (isUnshared && isAnythingShared);
        emit({ ...entry, private: isHidden, folder: entry.folder ?? name });
      });
    },
  };
}

function isOutsideRecords(path: JsonStep[]): boolean {
  return path.some(({ key }) => typeof key === "string" && NOT_RECORDS.test(key));
}

/**
 * wallabag and Linkwarden call an entry or a collection public only once its owner has made a link for sharing it.
 * For someone who never did, the flag says nothing.
 */
function withoutSharingLink(object: JsonObject): { fields: JsonObject; isShared?: boolean } {
  const isWallabag = "is_public" in object && "is_archived" in object && "is_starred" in object;
  const isLinkwarden = "isPublic" in object && "links" in object;
  if (!isWallabag && !isLinkwarden) return { fields: object };
  const { is_public, isPublic, ...fields } = object;
  return { fields, isShared: !isMarkedPrivate([["public", is_public ?? isPublic]]) };
}

/** The returned function gives a folder with its whole path as its name, and with its parents' privacy. */
function inheritance(): (folder: Folder | undefined) => Folder {
  const known = new Map<Folder, Folder>();
  return function inherited(folder): Folder {
    if (!folder) return {};
    const above = (folder.parent && known.get(folder.parent)) ?? inherited(folder.parent);
    if (folder.parent) known.set(folder.parent, above);
    return {
      name: folderPath(above.name, folder.name ?? ""),
      isPrivate: above.isPrivate || folder.isPrivate,
      isUnshared: above.isUnshared || folder.isUnshared,
    };
  };
}
