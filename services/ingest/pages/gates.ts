// A gate stands in for a page and answers 200: a bot check, a consent wall, a sign-in page or a stub that leaves at
// once. Gates come in every language, so they are told by their structure and never by their words.
import { attribute, elements, type HtmlDocument, type HtmlElement, textOf } from "../../../shared/html/parse.ts";

/** A page with more characters of its own than this is no gate, whatever forms it carries. */
const MOST_GATE_TEXT = 600;
const LONGEST_STUB_SECONDS = 10;
const LONGEST_STUB_SCRIPT = 500;

const NOT_TEXT = new Set(["head", "title", "script", "style", "noscript", "iframe", "svg", "form"]);
/** Ordinary pages keep sign-in boxes and cookie banners in these. */
const SURROUNDINGS = new Set(["header", "footer", "nav", "aside", "dialog"]);

/** Only the challenge pages of bot-check products have these ids, classes and addresses. */
const CHALLENGE =
  /anubis_challenge|\/\.within\.website\/x\/cmd\/|challenge-(?:form|container|running)|\/orchestrate\/(?:chl_page|managed|jsch)|captcha-delivery\.com|px-captcha|\/_fs-ch-|\/\.well-known\/(?:sgcaptcha|ddos-guard)|validateCaptcha|_Incapsula_Resource\?(?:CWUDNSAI|SWUDNSAI)/i;
const CHALLENGE_SCRIPT = /\b_cf_chl_opt\b|\bgokuProps\b/;
/** Ordinary pages use these too, in their comment and contact forms. */
const CAPTCHA = /captcha|turnstile|altcha/i;
const LEAVES_BY_SCRIPT = /\blocation(?:\.href)?\s*=[^=]|\blocation\.(?:replace|assign|reload)\(/;

const GATE_HOST = /^(?:consent|guce|login|signin|sso|auth|accounts?|idp|captcha)\.[^.]+\./;
const GATE_PATH =
  /(?:^\/(?:sorry|challenge|checkpoint|oauth2?|saml2?|sso|auth)(?:\/|$))|\/(?:(?:wp-|service)?log[-_]?[io]n|sign[-_]?in|authwall|authorize|(?:cookie[-_]?|collect)?consent|captcha|challenge)(?:\.\w+|\/)?$/i;
const RETURN_FIELD =
  /^_?(?:continue|next|goto|dest(?:ination)?|(?:return|redirect|callback|back|original|done)[-_]?(?:to|ur[il]|path)?)$/i;

/** Whether an address is where sites usually keep a gate. */
export function isGateAddress(address: string): boolean {
  const { hostname, pathname } = new URL(address);
  return GATE_HOST.test(hostname) || GATE_PATH.test(pathname);
}

/** Whether `address` names `from` as the place to go back to, as a gate's does. */
export function returnsTo(address: string, from: string): boolean {
  const { pathname } = new URL(from);
  return [...new URL(address).searchParams].some(
    ([name, value]) => RETURN_FIELD.test(name) && URL.parse(value, from)?.pathname === pathname,
  );
}

/** Where a page's meta refresh leads within a few seconds, as it is written there. */
export function refreshTarget(document: HtmlDocument): string | undefined {
  for (const meta of elements(document, "meta")) {
    if (attribute(meta, "http-equiv")?.trim().toLowerCase() !== "refresh") continue;
    const content = (attribute(meta, "content") ?? "").trim();
    const [, seconds, target] = /^([\d.]+)[\s;,]+(?:url\s*=\s*)?["']?([^"'\s;,][^"']*)/i.exec(content) ?? [];
    if (target && Number(seconds) <= LONGEST_STUB_SECONDS) return target;
  }
  return undefined;
}

/** `describesItself` is whether the page has a description or a title for sharing, as few gates do. */
export function isGate(document: HtmlDocument, url: string, describesItself: boolean): boolean {
  const { parts, textLength } = mainContent(document);
  if (parts.some(isChallenge) && textLength <= 3 * MOST_GATE_TEXT) return true;
  if (textLength > MOST_GATE_TEXT) return false;
  if (refreshTarget(document) !== undefined) return true;

  const named = (tagName: string) => parts.filter((part) => part.tagName === tagName);
  if (named("article").some((article) => !hasPassword(article))) return false;
  if (parts.some(isPasswordField)) return true;
  if (named("form").some((form) => isSignInStep(form) || isConsentForm(form, url, describesItself))) return true;
  if (describesItself || named("textarea").length > 0) return false;

  return parts.some((part) => CAPTCHA.test(namesOf(part))) || leavesByScript(named("script"));
}

/** The page's elements and the length of its text, without what surrounds its content or is hidden. */
function mainContent(document: HtmlDocument): { parts: HtmlElement[]; textLength: number } {
  const parts: HtmlElement[] = [];
  let textLength = 0;
  const pending = document.childNodes.map((node) => ({ node, isText: true }));

  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, isText } = next;
    if ("value" in node && isText) textLength += node.value.replace(/\s+/g, " ").trim().length;
    if (!("tagName" in node) || isAside(node)) continue;

    parts.push(node);
    // Some frameworks wrap a whole page in a form, so a paragraph in one still counts.
    const holdsText = node.tagName === "p" || (isText && !NOT_TEXT.has(node.tagName));
    for (const child of node.childNodes) pending.push({ node: child, isText: holdsText });
  }
  return { parts, textLength };
}

function isAside(element: HtmlElement): boolean {
  const isHidden = attribute(element, "hidden") !== undefined;
  return SURROUNDINGS.has(element.tagName) || isHidden || attribute(element, "role") === "dialog";
}

function namesOf(element: HtmlElement): string {
  if (["html", "body", "img"].includes(element.tagName) || /^h\d$/.test(element.tagName)) return "";
  return ["id", "class", "src", "action"].map((name) => attribute(element, name) ?? "").join(" ");
}

function isChallenge(element: HtmlElement): boolean {
  return CHALLENGE.test(namesOf(element)) || (element.tagName === "script" && CHALLENGE_SCRIPT.test(textOf(element)));
}

function typeOf(input: HtmlElement): string {
  return attribute(input, "type")?.toLowerCase() ?? "text";
}

function isPasswordField(element: HtmlElement): boolean {
  return element.tagName === "input" && typeOf(element) === "password";
}

function hasPassword(element: HtmlElement): boolean {
  return [...elements(element, "input")].some(isPasswordField);
}

/** The first step of a sign-in asks only who the visitor is. */
function isSignInStep(form: HtmlElement): boolean {
  return [...elements(form, "input")].some((input) => /\busername\b/.test(attribute(input, "autocomplete") ?? ""));
}

/** A wall's form goes to a gate's address, or only takes an answer and sends the visitor back. */
function isConsentForm(form: HtmlElement, url: string, describesItself: boolean): boolean {
  const inputs = [...elements(form, "input")];
  const sendsBack = inputs.some(
    (input) => typeOf(input) === "hidden" && RETURN_FIELD.test(attribute(input, "name") ?? ""),
  );
  const action = URL.parse(attribute(form, "action") ?? "", url);
  const goesToGate = action !== null && isGateAddress(action.href);
  if (describesItself) return sendsBack && goesToGate;

  const takesText =
    inputs.some((input) => ["text", "search", "email", "url"].includes(typeOf(input))) ||
    ["textarea", "select"].some((tagName) => [...elements(form, tagName)].length > 0);
  return goesToGate || (sendsBack && !takesText);
}

/** An app's empty shell loads scripts too, but a stub has nothing except a short one that leaves. */
function leavesByScript(scripts: HtmlElement[]): boolean {
  if (scripts.some((script) => attribute(script, "src") !== undefined)) return false;
  const code = scripts.map(textOf).join("\n");
  return code.length <= LONGEST_STUB_SCRIPT && LEAVES_BY_SCRIPT.test(code);
}
