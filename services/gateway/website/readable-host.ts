import { domainToASCII, domainToUnicode } from "node:url";
import { bareHost } from "../../../shared/links/domain.ts";
import { siteName } from "../../../shared/links/site.ts";

/** Latin letters with the accents of living languages. Dotless i, phonetic letters and the like pass for plain ones. */
const LATIN = "a-zß-öø-ÿā-įĵ-ķĺ-ľł-ňŋ-žơưșțạ-ỹ";
const CJK = "\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}\\p{Script=Hangul}ー";
const OTHER_SCRIPTS = "Arabic Armenian Bengali Cyrillic Devanagari Georgian Greek Hebrew Tamil Thai".split(" ");

/** A label may use one of these alphabets, and never two. */
const ALPHABETS = [LATIN, `${CJK}a-z`, ...OTHER_SCRIPTS.map((script) => `\\p{Script=${script}}`)].map(
  (letters) => new RegExp(`^[${letters}\\d-]+$`, "u"),
);

const LETTERS_AND_DIGITS = /^(?:\p{L}\p{M}{0,2}|[\d-])+$/u;

/** A label of Cyrillic, Greek, Armenian or Hebrew letters that all look Latin, such as "аррӏе". */
const LOOKS_LATIN = /^[аьсԁеԍһіјкӏмопрԛгѕтѵԝшхуъыюѡαβεηικνορτυχγωϲϳաոօսհզցքוןס\d-]+$/u;

/** Characters that pass for a slash, a dot or a hyphen when a Latin letter stands beside them. */
const LOOKS_LIKE_PUNCTUATION = /[a-z\d][ノソゾンー一丿乀乁丶丨]|[ノソゾンー一丿乀乁丶丨][a-z\d]/u;

/** A host name in its own alphabet, unless that could pass for another host. Then it stays in its `xn--` form. */
export function readableHost(host: string): string {
  if (!host.includes("xn--")) return host;
  const labels = domainToUnicode(host).split(".");
  const underLatinDomain = /^[a-z]+$/.test(labels.at(-1) ?? "");
  const isSafe = (label: string) =>
    /^[\w-]+$/.test(label) ||
    (LETTERS_AND_DIGITS.test(label) &&
      ALPHABETS.some((alphabet) => alphabet.test(label)) &&
      !LOOKS_LIKE_PUNCTUATION.test(label) &&
      !(underLatinDomain && LOOKS_LATIN.test(label)));
  return labels.every(isSafe) ? labels.join(".") : host;
}

/** A link's host, as pages show it. */
export function shownHost(url: string): string {
  return readableHost(bareHost(url));
}

/** A site's name, as pages show it. Addresses and forms use `siteName`. */
export function shownName(siteUrl: string): string {
  return siteName(siteUrl).replace(/^[^:/]+/, readableHost);
}

/** Whether what somebody typed is this name or address, in either spelling of its host and in any case. */
export function isSameName(typed: string, address: string): boolean {
  const comparable = (text: string) =>
    siteName(text.trim().toLowerCase())
      .replace(/\/$/, "")
      .replace(/^[^:/]+/, (host) => domainToASCII(host) || host);
  return comparable(typed) === comparable(address);
}
