import { SaxesParser } from "saxes";
import { Problem } from "../../../shared/contracts/problem.ts";
import { oneLine } from "../../../shared/contracts/text.ts";
import { decodeAs } from "../../../shared/html/decode.ts";
import { declaredEncoding, encodingOf, textChunks } from "../imports/read/decode.ts";
import { htmlToText } from "../imports/read/html-text.ts";
import { dtdRefused } from "../imports/read/refusals.ts";

type ItemElement = { title: string | null; description: string | null };

/** Reads one well-formed RSS `<item>`, small enough to parse at once. HTML in its description is reduced to text. */
export function readItemElement(bytes: Uint8Array, contentType: string | null | undefined): ItemElement {
  const parser = new SaxesParser();
  const open: string[] = [];
  const fields = new Map<string, string>();
  function append(text: string) {
    const [, field] = open;
    if (field) fields.set(field, (fields.get(field) ?? "") + text);
  }
  parser.on("doctype", () => {
    throw dtdRefused();
  });
  parser.on("error", (error) => {
    throw new Problem(400, "xml_invalid", `The body is not well-formed XML (${error.message}) Send one <item>.`);
  });
  parser.on("opentag", ({ name }) => {
    if (open.push(name) === 1 && name !== "item") {
      throw new Problem(422, "item_missing", "The XML is not an <item>. Send one, with a <description> or a <title>.");
    }
    if (open.length > 2 && open[1] === "description") append(`<${name}>`);
  });
  parser.on("closetag", ({ name, isSelfClosing }) => {
    if (open.length > 2 && open[1] === "description" && !isSelfClosing) append(`</${name}>`);
    open.pop();
  });
  parser.on("text", append);
  parser.on("cdata", append);
  parser.write(decode(bytes, contentType).trimStart()).close();
  return {
    title: oneLine(fields.get("title") ?? "") || null,
    description: htmlToText(fields.get("description") ?? "") || null,
  };
}

function decode(bytes: Uint8Array, contentType: string | null | undefined): string {
  const guessed = encodingOf(bytes);
  const label = contentType?.match(/\bcharset\s*=\s*["']?([^\s"';,]+)/i)?.[1] ?? declaredEncoding(bytes);
  const text = label && !guessed.startsWith("utf-16") ? decodeAs(bytes, label) : undefined;
  // Many clients say charset=utf-8 whatever the document declares.
  return text === undefined || text.includes("\uFFFD") ? [...textChunks(bytes, guessed)].join("") : text;
}
