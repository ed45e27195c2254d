import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { refusalForVisitors } from "./visitors-words.ts";

const ROOT = new URL("../../../", import.meta.url);

const API_WORDING =
  /\b(GET|POST|PATCH|DELETE)\b|\/api\/|\b[a-z]+_[a-z]+\b|\b(operator|cursor|route|scope|claim|header:?|Bearer)\b(?! that says)|\bthis id\b|The body|this feed\.|reweb admin|\bservice\b/;

/** Refusals that only the command line, another protocol or a malformed request can meet. */
const NEVER_ON_A_PAGE = /\/protocols\/|http\/unreadable|http\/server|stats\/hiding/;
const CODES_NEVER_ON_A_PAGE = [
  "json_invalid",
  "route_unknown",
  "ban_unknown",
  "block_unknown",
  "invite_unknown",
  "report_unknown",
];

const TEXT = /"(?:[^"\\\n]|\\.)*"|`[^`]*`|'[^'\n]*'/.source;
const REFUSAL = new RegExp(
  `(?:const detail =\\s*(?<earlier>${TEXT});\\s*(?:throw|return) )?` +
    `(?:new Problem\\(\\s*\\d+,\\s*"(?<code>\\w+)",|\\b(?:unavailable|busy)\\()\\s*(?<given>${TEXT}|detail)`,
  "g",
);

/** Each refusal whose message is written out in the source, with "X" for the parts that vary. */
function refusalsInSource() {
  const files = ["services/", "shared/"]
    .flatMap((folder) => readdirSync(new URL(folder, ROOT), { recursive: true }).map((file) => `${folder}${file}`))
    .filter((file) => /(?<!\.test)\.ts$/.test(file) && !NEVER_ON_A_PAGE.test(file));

  return files.flatMap((file) =>
    [...readFileSync(new URL(file, ROOT), "utf8").matchAll(REFUSAL)].map(({ groups = {} }) => {
      const { code = "unavailable", earlier, given = "" } = groups;
      const detail = (earlier ?? given).slice(1, -1).replace(/\$\{[^}]*\}/g, "X");
      return { code, shown: file.includes("/website/") ? detail : refusalForVisitors(code, detail) };
    }),
  );
}

test("no refusal that a page can show speaks of routes, fields or services", () => {
  const refusals = refusalsInSource().filter(({ code }) => !CODES_NEVER_ON_A_PAGE.includes(code));
  expect(refusals.length).toBeGreaterThan(80);
  expect(refusals.filter(({ shown }) => API_WORDING.test(shown))).toEqual([]);
});

test.each([
  ["site_gone", "a.example is no longer a member. Stop following this feed.", "a.example is no longer a member."],
  ["via_invalid", "via must be a site. That is no address.", "Via must be a site. That is no address."],
  ["banned", "Ask its operator to lift the ban.", "Ask the person who runs this website to lift the ban."],
  [
    "tag_empty",
    "Give the new name as to, or null.",
    "A tag needs at least one letter, digit or sign. Nothing changed.",
  ],
  [
    "address_refused",
    "It is at an address that REWEB_FETCH_ALLOW does not allow.",
    "It is at an address that this website may not fetch from.",
  ],
  ["site_unknown", "a.example/my_api/ is not a member.", "a.example/my_api/ is not a member."],
])("%s is put plainly, with any details that matter", (code, detail, shown) => {
  expect(refusalForVisitors(code, detail)).toBe(shown);
});
