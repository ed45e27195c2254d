import { decodeHTMLStrict } from "entities";
import { REWEB_NAMESPACE } from "../../../../shared/contracts/feed.ts";
import { appendCapped, MAX_TAGS, type Reader } from "./entry.ts";
import { type Attributes, markupScanner } from "./markup-scanner.ts";
import { cutOff, damaged, dtdRefused, MAX_DEPTH, tooDeep } from "./refusals.ts";

/** Where a field holds elements, its `text` is their markup. */
export type XmlField = { name: string; attributes: Attributes; text: string; holdsElements: boolean };

export type XmlRecord = { attributes: Attributes; fields: XmlField[]; hasLooseText: boolean };

type OpenField = Omit<XmlField, "text"> & { escaped: string };

const STANDARD_PREFIXES = new Map([
  [REWEB_NAMESPACE, "reweb"],
  ["http://www.w3.org/2005/Atom", "atom"],
  ["http://purl.org/dc/elements/1.1/", "dc"],
  ["http://purl.org/rss/1.0/modules/content/", "content"],
]);

/** The first element's name, without a prefix. */
export function xmlRoot(head: string): string | undefined {
  let root: string | undefined;
  const ignore = () => undefined;
  markupScanner("xml", {
    open(name) {
      root ??= name.replace(/^.*:/, "");
    },
    declaration(text) {
      if (root === undefined) refuseEntities(text);
    },
    close: ignore,
    text: ignore,
  }).write(head);
  return root;
}

function refuseEntities(declaration: string): void {
  if (/^ENTITY|<!ENTITY/i.test(declaration)) throw dtdRefused();
}

/** Calls `onRecord` for each element with one of `names`. Tolerates common mistakes, such as a bare & or <br>. */
export function xmlReader(names: string[], onRecord: (record: XmlRecord, root: Attributes) => void): Reader {
  const open: string[] = [];
  const prefixes = new Map<string, string>();
  let root: Attributes | undefined;
  let record: XmlRecord | undefined;
  let recordDepth = 0;
  let field: OpenField | undefined;
  let records = 0;

  function withStandardPrefix(name: string): string {
    const colon = name.indexOf(":");
    const prefix = colon > 0 && prefixes.get(name.slice(0, colon));
    return prefix ? prefix + name.slice(colon) : name;
  }

  function closeTo(depth: number) {
    open.length = depth;
    if (record && field && depth <= recordDepth + 1) {
      const { name, attributes, holdsElements, escaped } = field;
      const text = holdsElements ? escaped : decodeHTMLStrict(escaped);
      if (record.fields.length < MAX_TAGS) record.fields.push({ name, attributes, text, holdsElements });
      field = undefined;
    }
    if (record && root && depth <= recordDepth) {
      records++;
      onRecord(record, root);
      record = undefined;
    }
  }

  const scanner = markupScanner("xml", {
    open(written, rawAttributes, isSelfClosing, source) {
      const attributes = new Map([...rawAttributes].map(([key, value]) => [key, decodeHTMLStrict(value)]));
      for (const [key, value] of attributes) {
        const standard = key.startsWith("xmlns:") && prefixes.size < 100 && STANDARD_PREFIXES.get(value);
        if (standard) prefixes.set(key.slice("xmlns:".length), standard);
      }
      const name = withStandardPrefix(written);
      root ??= attributes;
      if (names.includes(name) && !field?.name.match(/content|description|summary/)) {
        if (record) throw damaged(`entry ${records + 1} is never closed`);
        record = { attributes, fields: [], hasLooseText: false };
        recordDepth = open.length;
      } else if (field) {
        field.holdsElements = true;
        field.escaped = appendCapped(field.escaped, `<${source}>`);
      } else if (record) field = { name, attributes, escaped: "", holdsElements: false };
      if (open.push(name) > MAX_DEPTH) throw tooDeep("elements");
      if (isSelfClosing) closeTo(open.length - 1);
    },
    close(written) {
      const name = withStandardPrefix(written);
      const depth = open.lastIndexOf(name);
      if (depth < 0) return;
      if (field && depth > recordDepth + 1) field.escaped = appendCapped(field.escaped, `</${name}>`);
      else if (record && depth < recordDepth) throw damaged(`entry ${records + 1} is never closed`);
      else if (field && depth === recordDepth)
        throw damaged(`entry ${records + 1} has an element that is never closed`);
      closeTo(depth);
    },
    text(source) {
      if (field) field.escaped = appendCapped(field.escaped, source);
      else if (record && source.trim() !== "") record.hasLooseText = true;
    },
    cdata(text) {
      if (field) field.escaped = appendCapped(field.escaped, appendCapped("", text).replaceAll("&", "&amp;"));
    },
    declaration: refuseEntities,
  });

  return {
    write: scanner.write,
    end() {
      scanner.end();
      if (open.length > 0 || !root) throw cutOff(`its XML stops at entry ${records + 1}`);
    },
  };
}
