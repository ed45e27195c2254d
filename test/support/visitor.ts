import { JSDOM } from "jsdom";

interface Seen {
  status: number;
  headers: Headers;
  /** Where the redirects ended. */
  path: string;
  text: string;
  document: Document;
  /** The Set-Cookie headers on the way there. */
  cookies: string[];
}

const parser = new new JSDOM().window.DOMParser();

/** Somebody at the website, without a browser: keeps cookies, follows redirects, and sends forms as they stand. */
export function visitorOf(baseUrl: string) {
  const jar = new Map<string, string>();

  async function open(path: string, init: RequestInit = {}, earlier: string[] = []): Promise<Seen> {
    const cookie = [...jar].map((pair) => pair.join("=")).join("; ");
    const response = await fetch(baseUrl + path, { ...init, redirect: "manual", headers: { cookie, ...init.headers } });
    const { status, headers } = response;
    const cookies = [...earlier, ...headers.getSetCookie()];
    for (const [, name = "", value] of cookies.map((line) => /^([^=]+)=([^;]*)/.exec(line) ?? [])) {
      if (value) jar.set(name, value);
      else jar.delete(name);
    }
    const text = await response.text();
    if (status === 303) return open(headers.get("location") ?? "", {}, cookies);
    return {
      status,
      headers,
      path,
      text,
      cookies,
      get document() {
        return parser.parseFromString(text, "text/html");
      },
    };
  }

  function post(path: string, fields: Record<string, string> | URLSearchParams | FormData): Promise<Seen> {
    const body = fields instanceof FormData ? fields : new URLSearchParams(fields);
    return open(path, { method: "POST", body, headers: { "sec-fetch-site": "same-origin" } });
  }

  function press(page: Seen, label: string, typed: Record<string, string> = {}): Promise<Seen> {
    const button = [...page.document.querySelectorAll("button")].find(({ textContent }) => textContent === label);
    if (!button?.form) throw new Error(`${page.path} has no button "${label}": ${textOf(page, "main")}`);
    const action = button.getAttribute("formaction") ?? button.form.getAttribute("action") ?? "";
    const fields = new URLSearchParams({ ...valuesIn(button.form, ":not([type=checkbox])"), ...typed });
    for (const { name, value } of button.form.querySelectorAll<HTMLInputElement>("[type=checkbox][checked]")) {
      if (!(name in typed)) fields.append(name, value);
    }
    if (button.name) fields.set(button.name, button.value);
    return post(action, fields);
  }

  return { jar, open, post, press };
}

export async function signedIn(baseUrl: string, key: string) {
  const visitor = visitorOf(baseUrl);
  await visitor.post("/sign-in", { key, next: "/ns" });
  return visitor;
}

export function valuesIn(within: ParentNode, filter = ""): Record<string, string> {
  const fields = within.querySelectorAll<HTMLInputElement>(`input${filter}, textarea`);
  return Object.fromEntries([...fields].map(({ name, value }) => [name, value]));
}

export function textsOf({ document }: Seen, selector: string): string[] {
  return [...document.querySelectorAll(selector)].map(({ textContent }) => textContent ?? "");
}

export function textOf(page: Seen, selector: string): string {
  return textsOf(page, selector).join("\n");
}

/** The pages that need neither data nor an account. */
export const PUBLIC_PAGES = [
  "/",
  "/trending",
  "/search",
  "/join",
  "/sign-in",
  "/pair",
  "/share",
  "/url",
  "/members",
  "/extension",
  "/ns",
  "/reference",
  "/settings/tools",
];

export const MEMBERS_PAGES = ["", "/tags", "/keys", "/sources", "/imports", "/account"].map((tab) => `/settings${tab}`);
