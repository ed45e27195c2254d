import { LRUCache } from "lru-cache";
import { MAX_TAGS, type RawEntry } from "../entry.ts";
import { asObject, asText, asTexts, type JsonObject } from "../json-values.ts";
import { isMarkedPrivate } from "../privacy.ts";
import { COLUMN_NAMES, type Columns, findColumns, readRow } from "./columns.ts";

/** A record's `summary`, `excerpt` and `content` are the page's words, so they are never its note. */
const NAMES = {
  url: "externalurl url uri href link resolvedurl givenurl originalurl storypermalink permalink canonicalurl",
  title: `${COLUMN_NAMES.title} resolvedtitle giventitle storytitle websitetitle`,
  note: "note notes usernotes extended comment description desc",
  tags: `${COLUMN_NAMES.tags} usertags`,
  via: COLUMN_NAMES.via,
  folder: COLUMN_NAMES.folder,
  date: `starreddate starredat ${COLUMN_NAMES.date} published publishedat datepublished pubdate storydate updated`,
};

const DETAILS_KEYS = ["meta", "metadata", "flags", "attributes", "properties"];
const MAX_FIELDS = 200;
/** Feed readers keep an item's state among its categories. */
const READER_STATE = /^user\/[^/]*\/(state\/|tag\/global\.)/;
const READER_LABEL = /^user\/[^/]*\/(label|tag)\//;

/** The returned function reads an object's fields by their names. It gives undefined if none names a link. */
export function recordReader(): (record: JsonObject) => RawEntry | undefined {
  const shapes = new LRUCache<string, { columns?: Columns }>({ max: 100 });
  return (object) => {
    const record = withFlatFields(object);
    const names = Object.keys(record);
    if (names.length > MAX_FIELDS || !names.some((name) => /url|uri|href|link/i.test(name))) return undefined;
    const shape = names.join();
    const { columns } = shapes.get(shape) ?? { columns: findColumns(names, NAMES) };
    shapes.set(shape, { columns });
    const values = Object.values(record);
    if (!columns || columns.url.every((index) => values[index] && typeof values[index] === "object")) return undefined;
    const cells = values.map((value) => (typeof value === "boolean" ? String(value) : (asText(value) ?? "")));
    const entry = readRow(cells, columns);
    const hasUnclearMark = columns.privacy.some(({ index }) => values[index] && typeof values[index] === "object");
    const tags = columns.tags.map((index) => listedTags(values[index])).find((list) => list.length > 0);
    const isPrivate = entry.private || hasUnclearMark || isMarkedInDetails(record);
    return { ...entry, private: isPrivate, tags: tags ?? entry.tags };
  };
}

function isMarkedInDetails(record: JsonObject): boolean {
  return DETAILS_KEYS.some((key) => isMarkedPrivate(Object.entries(asObject(record[key]))));
}

/** Brings up the fields that some tools keep a level down, or in two parts. */
function withFlatFields(record: JsonObject): JsonObject {
  const members = (value: unknown) => (Array.isArray(value) ? value.map(asObject) : []);
  const [link] = [...members(record.canonical), ...members(record.alternate)];
  if (link) return { ...record, href: link.href };
  const description = members(record.annos).find(({ name }) => name === "bookmarkProperties/description");
  if (description) return { ...record, description: description.value };
  const isLinkding = "tag_names" in record && record.description && record.notes;
  return isLinkding ? { ...record, notes: `${asText(record.description)}\n\n${asText(record.notes)}` } : record;
}

function listedTags(value: unknown): string[] {
  const tags = Array.isArray(value) ? asTexts(value.slice(0, MAX_TAGS)) : Object.keys(asObject(value));
  return tags.filter((tag) => !READER_STATE.test(tag)).map((tag) => tag.replace(READER_LABEL, ""));
}
