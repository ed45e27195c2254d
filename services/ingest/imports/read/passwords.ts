import { headerCells } from "./formats/csv-header.ts";
import type { JsonStep } from "./json-values.ts";

const PASSWORD_WORDS =
  "password|passwd|pass|pwd|passphrase|passwort|kennwort|motdepasse|contraseña|senha|palavrapasse|wachtwoord|" +
  "lösenord|adgangskode|passord|salasana|hasło|heslo|jelszó|şifre|parola|пароль|密码|密碼|パスワード|비밀번호";
const OTHER_SECRETS = "otpauth|totp|otpsecret|cardnumber|ccnumber|cvv|cvc";
const SECRET_FIELD = new RegExp(
  `^(login|encrypted|user|account|site|web)?(${PASSWORD_WORDS}|${OTHER_SECRETS})(value)?$`,
);

/** Keys of vaults that are encrypted, or that hold only notes at their start. */
const VAULT_KEY =
  /^(vaults|logins|loginFields|secureContents|secureNote|passwordHistory|passwordProtected|encKeyValidation\w*|AUTHENTIFIANT)$/;
const FIELD_KIND_KEY = /^(type|fieldType|designation|purpose)$/i;
/** Tags may be keys, and feed readers list a feed's own sign-in with each of its entries. */
const HARMLESS_PARENT = /^(tags|labels|feed|feeds|headers)$/;

const VAULT_ROOT = /^(keepassfile|pwlist|passwordsafe|revelationdata)$/;
const KEEPASS_SIGNATURE = "03d9a29a";
const LINES_SEARCHED = 60;

function isSecretField(name: string): boolean {
  if (name.length > 60) return false;
  return SECRET_FIELD.test(
    name
      .normalize("NFC")
      .toLowerCase()
      .replace(/\(.*\)|\P{L}/gu, ""),
  );
}

export function isKeePassDatabase(bytes: Uint8Array): boolean {
  return Buffer.from(bytes.subarray(0, 4)).toString("hex") === KEEPASS_SIGNATURE;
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
  const lines = head.split(/\n+/, LINES_SEARCHED);
  const firstLink = lines.findIndex((line) => line.includes("://"));
  const headers = firstLink < 0 ? lines : lines.slice(0, firstLink);
  const isHeader = (line: string) =>
    !/^#+ /.test(line) && headerCells(line).some(({ cells }) => cells.some(isSecretField));
  const isLabelled = (line: string) => isSecretField(line.match(/^([^:=]{1,30})[:=](?!\s*https?:)/)?.[1] ?? "");
  return headers.some(isHeader) || lines.some(isLabelled) || isKeeperTable(lines);
}

/** Keeper writes no header. Its cells are a folder, a title, a login, a password, a link and notes. */
function isKeeperTable(lines: string[]): boolean {
  const row = /^("?[^",]*"?,){2}("?[^",\s]*"?,)("[^"\s]+"|[^",\s]+),"?https?:\/\/[^,]*,/;
  return row.test(lines[0] ?? "");
}
