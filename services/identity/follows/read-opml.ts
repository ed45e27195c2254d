import { decodeXML } from "entities";
import { Problem } from "../../../shared/contracts/problem.ts";

/** More than a reader can write in a file of the largest size. Each costs a dozen look-ups. */
const MAX_ADDRESSES = 40_000;

const COMMENT = /<!--.*?(?:-->|$)/gs;
const ADDRESS_ATTRIBUTE = /\s(?:html|xml)?url\s*=\s*(?:"([^"<]*)"|'([^'<]*)')/gi;

/**
 * The addresses in an OPML file, in order, each once. Readers write titles with bare ampersands, quotes and HTML, at
 * which an XML parser stops or loses the rest of the outline. So this looks only for the attributes that it needs.
 */
export function addressesInOpml(file: string): string[] {
  const text = file.replace(COMMENT, "");
  if (/<!ENTITY/i.test(text)) throw entitiesRefused();
  if (!/<opml[\s>]/i.test(text)) throw notOpml(text);
  if (!/<\/opml\s*>/i.test(text)) {
    throw new Problem(422, "file_cut_off", "The file is cut off: </opml> is missing. Export it again.");
  }
  const found = Array.from(text.matchAll(ADDRESS_ATTRIBUTE), ([, double, single]) => double ?? single ?? "");
  const addresses = [...new Set(found)];
  if (addresses.length > MAX_ADDRESSES) {
    const detail = `The file has more than ${MAX_ADDRESSES.toLocaleString("en")} addresses. Split it, and send each part.`;
    throw new Problem(413, "too_large", detail);
  }
  return addresses.map((address) => decodeXML(address));
}

function entitiesRefused(): Problem {
  const detail = "The file defines entities, which reweb does not read. Remove its <!DOCTYPE>, or export it again.";
  return new Problem(422, "dtd_refused", detail);
}

function notOpml(text: string): Problem {
  const fault = text.trim() === "" ? "is empty" : "is not OPML";
  const advice = "Export your subscriptions from your feed reader as OPML. If that gives an archive, unpack it first.";
  return new Problem(422, "format_unknown", `The file ${fault}. ${advice}`);
}
