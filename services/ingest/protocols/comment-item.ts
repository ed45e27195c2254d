import { SaxesParser } from "saxes";
import { Problem } from "../../../shared/contracts/problem.ts";
import { oneLine } from "../../../shared/contracts/text.ts";
import { decodeFile } from "../../../shared/html/decode.ts";
import { htmlToText } from "../imports/read/html-text.ts";
import { dtdRefused } from "../imports/read/refusals.ts";

type ItemElement = { title: string | null; description: string | null };

/** Reads one well-formed RSS `<item>`, small enough to parse at once. HTML in its description is reduced to text. */
export function readItemElement(bytes: Uint8Array, contentType: string | undefined): ItemElement {
  const parser = new SaxesParser();
  const openElements: string[] = [];
  const fields = new Map<string, string>();
  function append(text: string) {
    const [, field] = openElements;
    if (field) fields.set(field, (fields.get(field) ?? "") + text);
  }
  parser.on("doctype", () => {
    throw dtdRefused();
  });
  parser.on("error", (error) => {
    throw new Problem(400, "xml_invalid", `The body is not well-formed XML (${error.message}) Send one <item>.`);
  });
  parser.on("opentag", ({ name }) => {
    if (openElements.push(name) === 1 && name !== "item") {
      throw new Problem(422, "item_missing", "The XML is not an <item>. Send one, with a <description> or a <title>.");
    }
    if (openElements.length > 2 && openElements[1] === "description") append(`<${name}>`);
  });
  parser.on("closetag", ({ name, isSelfClosing }) => {
    if (openElements.length > 2 && openElements[1] === "description" && !isSelfClosing) append(`</${name}>`);
    openElements.pop();
  });
  parser.on("text", append);
  parser.on("cdata", append);
  // Many clients send charset=utf-8 whatever the document declares.
  const xml = decodeFile(bytes, contentType?.replace(/charset=.?utf-8/i, ""));
  parser.write(xml.trimStart()).close();
  return {
    title: oneLine(fields.get("title") ?? "") || null,
    description: htmlToText(fields.get("description") ?? "") || null,
  };
}
