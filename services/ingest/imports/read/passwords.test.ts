import { zipSync } from "fflate";
import { expect, it } from "vitest";
import { fixture, read, refusal } from "./fixtures/reading.ts";

const bank = "https://bank.example/login";
const url = "https://example.com/";
const json = (value: unknown) => JSON.stringify(value, null, 2);

const VAULTS: Record<string, string | Buffer> = {
  "Chrome's CSV": `name,url,username,password,note\nBank,${bank},ann,SECRET,\n`,
  "Chrome's CSV, with an app first": `name,url,username,password\nApp,android://abc@app.example/,ann,SECRET\n`,
  "Firefox's CSV": `"url","username","password","httpRealm","formActionOrigin","guid"\n"${bank}","ann","SECRET",,"","{1}"\n`,
  "Safari's CSV": `Title,URL,Username,Password,Notes,OTPAuth\nBank,${bank},ann,SECRET,,\n`,
  "Bitwarden's CSV": `folder,favorite,type,name,notes,fields,reprompt,login_uri,login_username,login_password,login_totp\n,,login,Bank,,,0,${bank},ann,SECRET,\n`,
  "LastPass's CSV": `url,username,password,totp,extra,name,grouping,fav\n${bank},ann,SECRET,,,Bank,,0\n`,
  "LastPass's page": `<html><body><pre>url,username,password,extra,name\n${bank},ann,SECRET,,Bank</pre></body></html>`,
  "KeePass's CSV": `"Account","Login Name","Password","Web Site","Comments"\n"Bank","ann","SECRET","${bank}",""\n`,
  "RoboForm's CSV": `Name,Url,MatchUrl,Login,Pwd,Note,Folder\nBank,${bank},${bank},ann,SECRET,,\n`,
  "Zoho Vault's CSV": `Password Name,Description,Password URL,SecretData,Notes,Tags\nBank,,${bank},"User Name:ann SECRET",,\n`,
  "Keeper's CSV": `"Money","Bank","ann","SECRET","${bank}","",""\n`,
  "Password Safe's text": `Group/Title\tUsername\tPassword\tURL\nBank\tann\tSECRET\t${bank}\n`,
  "Kaspersky's text": `Websites\n\nWebsite name: Bank\nWebsite URL: ${bank}\nLogin: ann\nPassword: SECRET\n`,
  "text with indented fields": `${bank}\n  Login: ann\n  Password: SECRET\n`,
  "a YAML list": `- url: ${bank}\n  login: ann\n  password: SECRET\n`,
  "text with a stray quote": `Name: Bank, "main\nURL: ${bank}\nPassword: SECRET\n`,
  "a German spreadsheet": `sep=;\nMeine Konten;;\n\nAdresse;Benutzer;Passwort\n${bank};ann;SECRET\n`,
  "a spreadsheet with short names": `Site,Link,User,PW\nBank,${bank},ann,SECRET\n`,
  "a spreadsheet of current passwords": `Link,Current password\n${bank},SECRET\n`,
  "a Markdown table": `| Site | Password |\n| --- | --- |\n| [Bank](${bank}) | SECRET |\n`,
  "Bitwarden's JSON": json({
    encrypted: false,
    items: [{ type: 1, name: "Bank", login: { uris: [{ uri: bank }], username: "ann", password: "SECRET" } }],
  }),
  "Bitwarden's encrypted JSON": json({ encrypted: true, passwordProtected: true, data: "SECRET" }),
  "Firefox's logins.json": json({ nextId: 2, logins: [{ hostname: bank, encryptedPassword: "SECRET" }] }),
  "1Password's 1PUX data": json({
    accounts: [{ vaults: [{ items: [{ overview: { url: bank, title: "SECRET" } }] }] }],
  }),
  "1Password's 1PIF": `{"title":"Bank","location":"${bank}","secureContents":{"notesPlain":"SECRET"}}\n***5642bee8***\n`,
  "Proton Pass's JSON": json({
    vaults: { a1: { items: [{ data: { content: { urls: [bank], password: "SECRET" } } }] } },
  }),
  "Enpass's JSON": json({
    items: [
      {
        title: "Bank",
        fields: [
          { type: "url", value: bank },
          { type: "password", value: "SECRET" },
        ],
      },
    ],
  }),
  "Keeper's JSON": json({ records: [{ title: "Bank", login: "ann", password: "SECRET", login_url: bank }] }),
  "KeePass's XML": `<?xml version="1.0"?><KeePassFile><Root><Entry><Value>SECRET</Value></Entry></Root></KeePassFile>`,
  "SafeInCloud's XML": `<database><card title="Bank"><field type="password">SECRET</field></card></database>`,
  "KeePass's database": Buffer.from("03d9a29a67fb4bb500000400", "hex"),
};

it.each(Object.entries(VAULTS))("refuses %s", async (_what, file) => {
  expect(await refusal(file)).toMatchObject({
    status: 422,
    code: "passwords_refused",
    message: expect.not.stringContaining("SECRET"),
  });
});

it.each(Object.entries(VAULTS))("keeps %s out of an archive's import, with a warning", async (_what, file) => {
  const outcome = await read(zipSync({ "bookmarks.html": fixture("chrome.html"), vault: Buffer.from(file) }));
  expect(outcome.items).toEqual((await read(fixture("chrome.html"))).items);
  expect(outcome.warnings).toEqual([expect.stringMatching(/^vault was left out/)]);
});

it.each(["url", "href"])("refuses JSON with %s fields whose first password comes late", async (name) => {
  const file = json([
    ...Array(2000).fill({ description: "A page", [name]: url }),
    { [name]: bank, password: "SECRET" },
  ]);
  expect((await refusal(file)).code).toBe("passwords_refused");
});

it("refuses Dashlane's archive, whose personal details have a url column too", async () => {
  const archive = zipSync({
    "credentials.csv": Buffer.from(`username,title,password,note,url\nann,Bank,SECRET,,${bank}\n`),
    "personalInfo.csv": Buffer.from(`type,title,first_name,login,date_of_birth,url\nwebsite,SECRET,,,,${url}\n`),
    "securenotes.csv": Buffer.from(`title,note\nSECRET,${bank}\n`),
  });
  expect((await refusal(archive)).code).toBe("passwords_refused");
});

it("refuses 1Password's archive, whatever is attached to its items", async () => {
  const archive = zipSync({
    "export.data": Buffer.from(VAULTS["1Password's 1PUX data"] ?? ""),
    "files/recovery.txt": Buffer.from(`${bank}/SECRET\n`),
  });
  expect((await refusal(archive)).code).toBe("passwords_refused");
});

it("leaves the history and the cards in Safari's archive out too", async () => {
  const archive = zipSync({
    "Bookmarks.html": fixture("chrome.html"),
    "History.json": Buffer.from(json({ metadata: {}, history: [{ url: `${url}SECRET`, visit_count: 1 }] })),
    "PaymentCards.json": Buffer.from(json({ payment_cards: [{ card_number: "SECRET" }] })),
  });
  const outcome = await read(archive);
  expect(outcome.warnings).toHaveLength(2);
  expect(JSON.stringify(outcome)).not.toContain("SECRET");
});

it.each([
  `title,url\nPassword: a history,${url}\n`,
  `title,url,tags\nPassword,${url},password\n`,
  `# Password\n- [Password](${url})\n`,
  `- Password: how to choose one ${url}\n`,
  json([{ url, title: "password", tags: ["password"] }]),
  json({ list: { 1: { given_url: url, tags: { password: { tag: "password" } } } } }),
  json({ entries: [{ url, title: "Ferns", feed: { feed_url: `${url}feed`, password: "" } }] }),
  `<rss><item><link>${url}</link><category>password</category></item></rss>`,
])("reads bookmarks that are only about passwords: %j", async (file) => {
  expect((await read(file)).items).toMatchObject([{ url }]);
});
