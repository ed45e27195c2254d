// A gate stands in for a page and answers 200: a bot check, a consent wall, a sign-in page or a stub that leaves at
// once. Gates come in every language, so they are told by their structure and never by their words.
import { attribute, elements, type HtmlDocument, type HtmlElement, textOf } from "../../../shared/html/parse.ts";

/** A page with more characters of its own than this is no gate, unless it is plainly a challenge or a consent wall. */
const MOST_GATE_TEXT = 600;
const MOST_WALL_TEXT = 1800;
const LONGEST_STUB_SECONDS = 10;
const LONGEST_STUB_SCRIPT = 500;
const MOST_FORMS = 50;

/** Each of these is searched whole, so one that lies inside `MOST_NESTED` others is not searched again. */
const SEARCHED = new Set(["article", "form", "script"]);
const MOST_NESTED = 3;

const NOT_TEXT = new Set(["head", "title", "script", "style", "noscript", "iframe", "svg", "form"]);
/** Ordinary pages keep sign-in boxes and cookie banners in these. */
const SURROUNDINGS = new Set(["header", "footer", "nav", "aside"]);
const MEDIA = new Set(["img", "video", "audio", "iframe", "canvas", "object", "embed"]);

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
  if (textLength > MOST_WALL_TEXT) return false;
  if (parts.some(isChallenge)) return true;
  const isShort = textLength <= MOST_GATE_TEXT;
  if (isShort && refreshTarget(document) !== undefined) return true;

  const named = (tagName: string) => parts.filter((part) => part.tagName === tagName);
  if (named("article").some((article) => hasBody(article) && !hasPassword(article))) return false;
  const forms = named("form").slice(0, MOST_FORMS);
  if (!isShort) return !describesItself && isWordyWall(forms, url, textLength);
  if (parts.some(isPasswordField)) return true;
  if (forms.some((form) => isSignInStep(form) || isConsentForm(form, url, describesItself))) return true;
  if (describesItself || named("textarea").length > 0) return false;

  return parts.some((part) => CAPTCHA.test(namesOf(part))) || leavesByScript(named("script"));
}

interface Content {
  parts: HtmlElement[];
  textLength: number;
}

/** The page without what surrounds its content or is hidden. A dialog is its content only if it has no other. */
function mainContent(document: HtmlDocument): Content {
  const content = contentOf(document, isAside);
  const loadsContent = (part: HtmlElement) => part.tagName === "script" && attribute(part, "src") !== undefined;
  const isEmpty = showsNothing(content) && !content.parts.some(loadsContent);
  return isEmpty ? contentOf(document, (element) => isHidden(element) || SURROUNDINGS.has(element.tagName)) : content;
}

/** The elements below `root` and the length of their text. */
function contentOf(root: Pick<HtmlElement, "childNodes">, isLeftOut: (element: HtmlElement) => boolean): Content {
  const parts: HtmlElement[] = [];
  let textLength = 0;
  const pending = root.childNodes.map((node) => ({ node, isText: true, nested: 0 }));

  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, isText } = next;
    if ("value" in node && isText) textLength += node.value.replace(/\s+/g, " ").trim().length;
    if (!("tagName" in node) || isLeftOut(node)) continue;

    const isSearched = SEARCHED.has(node.tagName);
    if (!isSearched || next.nested < MOST_NESTED) parts.push(node);
    const nested = next.nested + Number(isSearched);
    // Some frameworks wrap a whole page in a form, so a paragraph in one still counts.
    const holdsText = node.tagName === "p" || (isText && !NOT_TEXT.has(node.tagName));
    for (const child of node.childNodes) pending.push({ node: child, isText: holdsText, nested });
  }
  return { parts, textLength };
}

function showsNothing({ parts, textLength }: Content): boolean {
  return textLength === 0 && !parts.some((part) => MEDIA.has(part.tagName));
}

function isHidden(element: HtmlElement): boolean {
  const isClosed = element.tagName === "dialog" && attribute(element, "open") === undefined;
  return isClosed || attribute(element, "hidden") !== undefined;
}

function isAside(element: HtmlElement): boolean {
  const isDialog = element.tagName === "dialog" || attribute(element, "role") === "dialog";
  return SURROUNDINGS.has(element.tagName) || isHidden(element) || isDialog;
}

function isHeading(element: HtmlElement): boolean {
  return /^h\d$/.test(element.tagName);
}

function hasBody(article: HtmlElement): boolean {
  return !showsNothing(contentOf(article, isHeading));
}

function namesOf(element: HtmlElement): string {
  if (["html", "body", "img"].includes(element.tagName) || isHeading(element)) return "";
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
  if (describesItself) return sendsBack(form) && goesToGate(form, url);
  return goesToGate(form, url) || (sendsBack(form) && !takesText(form));
}

/** A wall's form stands beside most of the page's text, where a cookie banner's has a box of its own. */
function isWordyWall(forms: HtmlElement[], url: string, textLength: number): boolean {
  const box = forms.find((form) => sendsBack(form) && goesToGate(form, url) && !takesText(form))?.parentNode;
  return box ? contentOf(box, isAside).textLength > textLength / 2 : false;
}

function sendsBack(form: HtmlElement): boolean {
  return [...elements(form, "input")].some(
    (input) => typeOf(input) === "hidden" && RETURN_FIELD.test(attribute(input, "name") ?? ""),
  );
}

function goesToGate(form: HtmlElement, url: string): boolean {
  const action = URL.parse(attribute(form, "action") ?? "", url);
  return action !== null && isGateAddress(action.href);
}

function takesText(form: HtmlElement): boolean {
  return (
    [...elements(form, "input")].some((input) => ["text", "search", "email", "url"].includes(typeOf(input))) ||
    ["textarea", "select"].some((tagName) => [...elements(form, tagName)].length > 0)
  );
}

/** An app's empty shell loads scripts too, but a stub has nothing except a short one that leaves. */
function leavesByScript(scripts: HtmlElement[]): boolean {
  if (scripts.some((script) => attribute(script, "src") !== undefined)) return false;
  const code = scripts.map(textOf).join("\n");
  return code.length <= LONGEST_STUB_SCRIPT && LEAVES_BY_SCRIPT.test(code);
}
