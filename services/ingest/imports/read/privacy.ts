const YES = /^(1|1[.,]0+|y|yes|t|true|on|x|ja|oui|s[ií]|wahr|vrai|verdadero|public|shared)$/i;
const NO = /^(|0|0[.,]0+|n|no|f|false|off|nein|non|falsch|faux|falso|null|none|public)$/i;

const PRIVACY_FIELDS: [name: RegExp, isPrivate: (value: string) => boolean][] = [
  [
    /^(is)?(privat|private|prive|privado|secret|hidden|draft)(bookmark|link|flag|yn|yesno)?$/,
    (value) => !NO.test(value),
  ],
  [/^(is)?(shared|public|offentlich)(bookmark|link|flag|yn|yesno)?$/, (value) => !YES.test(value)],
  [/^(visibility|privacy|access|sharing)$/, (value) => !/^(public|shared|everyone)$/i.test(value)],
  [/^(post)?(status|state)$/, (value) => /^(private|draft|secret|hidden|unlisted|deleted|trash(ed)?)$/i.test(value)],
  [/^(postpassword|(is)?(password)?protected|(is)?(deleted|trashed)|deletedat)$/, (value) => !NO.test(value)],
];

/** A field's name as it is compared: `Is Private` and `is_private` are the same. */
export function fieldKey(name: string): string {
  return name
    .slice(0, 100)
    .normalize("NFD")
    .toLowerCase()
    .replace(/[^a-z0-9]/g, "");
}

/** For a field that can make an entry private, a test of its value. Anything not clearly public is private. */
export function privacyTest(name: string): ((value: string) => boolean) | undefined {
  if (!/priv|secr|hid|draft|shar|publ|ffent|visi|acce|stat|passw|protec|delet|trash/i.test(name)) return undefined;
  const key = fieldKey(name);
  return PRIVACY_FIELDS.find(([pattern]) => pattern.test(key))?.[1];
}

export function isMarkedPrivate(fields: Iterable<[string, unknown]>): boolean {
  for (const [name, value] of fields) {
    const isPrivate = privacyTest(name);
    if (isPrivate?.(typeof value === "object" && value !== null ? "unclear" : String(value).trim())) return true;
  }
  return false;
}

/** Pinboard shows a tag that starts with a dot only to its owner. */
export function isPublicPinboardTag(tag: string): boolean {
  return !tag.trimStart().startsWith(".");
}
