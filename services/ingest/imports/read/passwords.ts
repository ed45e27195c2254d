import { LRUCache } from "lru-cache";
import { findHeader, headerCells } from "./formats/csv-header.ts";
import { MARKDOWN_ENTRY } from "./formats/list.ts";
import type { JsonObject, JsonStep } from "./json-values.ts";

const PASSWORD_WORDS =
  "password|passwd|pass|pwd|passphrase|passwort|kennwort|motdepasse|contraseña|senha|palavrapasse|wachtwoord|" +
  "lösenord|adgangskode|passord|salasana|hasło|heslo|jelszó|şifre|parola|пароль|密码|密碼|パスワード|비밀번호|" +
  "contrasena|pw|passcode|암호|κωδικόςπρόσβασης|סיסמה|كلمةالمرور|katasandi|mậtkhẩu";
/** Password managers also export cards and identities, in files of their own. */
const OTHER_SECRETS = "otpauth|totp|otpsecret|secretdata|cardnumber|ccnumber|cvv|cvc|dateofbirth";
const QUALIFIERS = "login|encrypted|user|account|site|web|website|current|new|old|master|saved|my";
const SECRET_FIELD = new RegExp(`^(${QUALIFIERS})?(${PASSWORD_WORDS}|${OTHER_SECRETS})(value)?$`);

/** Keys of vaults that are encrypted, or that hold only notes at their start. */
const VAULT_KEY =
  /^(vaults|logins|loginFields|secureContents|secureNote|passwordHistory|passwordProtected|encKeyValidation\w*|AUTHENTIFIANT)$/;
const FIELD_KIND_KEY = /^(type|fieldType|designation|purpose)$/i;
/** Tags may be keys, and feed readers list a feed's own sign-in with each of its entries. */
const HARMLESS_PARENT = /^(tags|labels|feed|feeds|headers)$/;

const VAULT_ROOT = /^(keepassfile|pwlist|passwordsafe|revelationdata)$/;
const KEEPASS_SIGNATURE = "03d9a29a";
const LINES_SEARCHED = 60;
const QUOTED_CELL = /(?<=[\n,;\t|] ?)(?:"[^"]*(?:"|$))+/g;

/** Every record of a JSON file repeats the same few names. */
const verdicts = new LRUCache<string, boolean>({ max: 1000 });

function isSecretField(name: string): boolean {
  if (name.length > 60) return false;
  const known = verdicts.get(name);
  if (known !== undefined) return known;

  const lowerCase = name.normalize("NFC").toLowerCase();
  const isSecret = SECRET_FIELD.test(lowerCase.replace(/\(.*\)|\P{L}/gu, ""));
  verdicts.set(name, isSecret);
  return isSecret;
}

export function isKeePassDatabase(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.subarray(0, 4)).toString("hex") === KEEPASS_SIGNATURE;
}

/** Whether any field of a record, at the end of this path, shows its file to be a password manager's. */
export function holdsPassword(parents: readonly JsonStep[], record: JsonObject): boolean {
  return Object.keys(record).some((key) => isPasswordInJson(parents, key, record[key]));
}

/** Whether a JSON value, at the end of this path, shows its file to be a password manager's. */
export function isPasswordInJson(parents: readonly JsonStep[], key: string, value: unknown): boolean {
  const namesSecret = isSecretField(FIELD_KIND_KEY.test(key) && typeof value === "string" ? value : key);
  if (!namesSecret && !VAULT_KEY.test(key)) return false;
  return !parents.some((parent) => HARMLESS_PARENT.test(String(parent.key)));
}

/** A password is named by an element, by an attribute, or by the type or key of a general field. */
export function isPasswordXml(root: string | undefined, head: string): boolean {
  if (VAULT_ROOT.test(root ?? "")) return true;
  if (/<input\b/i.test(head)) return false;
  const names = head.matchAll(/<([\w-]{1,30})[\s/>]|\s([\w-]{1,30})=|=["']([^"'<>]{1,30})["']|>([^<>]{1,30})(?=<)/g);
  return [...names].some((match) => match.slice(1).some((name) => name && isSecretField(name)));
}

/** A table with a column of passwords, or records with a line such as "Password: …". */
export function isPasswordText(head: string): boolean {
  const lines = linesOutsideNotes(head);
  const firstLink = lines.findIndex((line) => line.includes("://"));
  const headers = firstLink < 0 ? lines : lines.slice(0, firstLink);
  const isHeader = (line: string) =>
    !/^#+ /.test(line) && headerCells(line).some(({ cells }) => cells.some(isSecretField));
  // On a line with a link, "Password: …" is a title.
  const isField = (line: string) => !line.includes("://") && isLabelled(line);
  return headers.some(isHeader) || lines.some(isField) || isKeeperTable(lines);
}

/** Whether a note has a line such as "Password: …". */
export function hasPasswordLine(note: string | null): boolean {
  return note?.split("\n").some(isLabelled) ?? false;
}

function isLabelled(line: string): boolean {
  return isSecretField(line.match(/^([^:=]{1,30})[:=]/)?.[1] ?? "");
}

/** A file's first lines, apart from those that continue a table's quoted cell or are under a Markdown link. */
function linesOutsideNotes(head: string): string[] {
  const rows = findHeader(head) ? head.replace(QUOTED_CELL, (cell) => cell.replaceAll("\n", " ")) : head;
  let isUnderLink = false;
  return rows.split(/\n+/, LINES_SEARCHED).filter((line) => {
    if (isUnderLink && /^[\s>]/.test(line)) return false;
    isUnderLink = MARKDOWN_ENTRY.test(line);
    return true;
  });
}

/** Keeper writes no header. Its cells are a folder, a title, a login, a password, a link and notes. */
function isKeeperTable(lines: string[]): boolean {
  const row = /^("?[^",]*"?,){2}("?[^",\s]*"?,)("[^"\s]+"|[^",\s]+),"?https?:\/\/[^,]*,/;
  return row.test(lines[0] ?? "");
}
