import { isMarkedPrivate } from "../privacy.ts";
import type { XmlField, XmlRecord } from "../xml.ts";

/** WordPress puts a form, or this sentence, in place of the text of a post that has a password. */
const PASSWORD_NOTICE = /post-password-form|action=postpass|no excerpt because this is a protected post/;

const PRIVATE_TAG = /(^|[\s,])system:private($|[\s,])/i;

export function isPasswordNotice(text: string): boolean {
  return PASSWORD_NOTICE.test(text);
}

/** `preamble` is what the feed says before its first entry. */
export function privateEntryTest(preamble: string): (entry: XmlRecord) => boolean {
  const isPrivateFeed = /pinboard\.in\/[^\s"<>]*\/private\b|<title>Pinboard \(private/i.test(preamble);
  const markedTitle = /wordpress\.(org|com)/i.test(preamble)
    ? /^\s*(Private|Protected|Privat|Geschützt|Privé|Protégé|Privado|Protegido)\s?: /
    : /^\s*(\[toread\]\s*)?\[priv(ate)?\]/i;
  return ({ fields, attributes }) =>
    isPrivateFeed ||
    isMarkedPrivate(attributes) ||
    fields.some((field) => (field.name === "title" ? markedTitle.test(field.text) : isPrivacyMark(field)));
}

function isPrivacyMark({ name, text, attributes }: XmlField): boolean {
  const localName = name.slice(name.indexOf(":") + 1);
  const value = text.trim() || attributes.get("value") || "";
  if (localName === "control") return /draft[^<>]{0,200}>\s*yes/.test(value);
  if (name === "wp:status") return value !== "publish";
  if (/^(description|encoded|content|summary)$/.test(localName)) return isPasswordNotice(value);
  if (localName === "category" || localName === "subject") return PRIVATE_TAG.test(attributes.get("term") ?? value);
  if (localName === "private" && value === "") return true;
  return isMarkedPrivate([[localName, value]]);
}
