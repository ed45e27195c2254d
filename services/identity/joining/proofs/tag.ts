import { decodeHtml } from "../../../../shared/html/decode.ts";
import {
  attribute,
  elements,
  firstElement,
  type HtmlDocument,
  type HtmlElement,
  parseHtml,
  textOf,
  walk,
} from "../../../../shared/html/parse.ts";
import type { Fetched, Fetcher } from "../../../../shared/outbound/fetcher.ts";
import { DESCRIPTION_NOT_ENOUGH, hasTokenInDescription } from "./description.ts";
import { excerpt, type Finding, failure, PROOF_NAME, type Proof, verificationTag } from "./finding.ts";
import { explainTruncation, readProof } from "./read.ts";
import { siteUrlOf } from "./redirects.ts";

interface Sought {
  token: string;
  acceptsDescription: boolean;
}

export function checkTag(fetcher: Fetcher, siteUrl: string, sought: Sought, signal: AbortSignal): Promise<Finding> {
  const mediaTypes = ["text/html", "application/xhtml+xml"];
  return readProof(fetcher, {
    url: siteUrl,
    mediaTypes,
    signal,
    check: (page, proof) => checkPage(page, sought, proof),
  });
}

function checkPage(page: Fetched, { token, acceptsDescription }: Sought, proof: Proof): Finding {
  const source = decodeHtml(page.body, page.contentType);
  const document = parseHtml(source);
  const head = firstElement(document, "head");
  const tags = [...elements(document, "meta")].filter(isVerificationTag);
  const inHead = tags.filter((tag) => tag.parentNode === head).map(contentOf);
  if (inHead.includes(token)) return proof;

  const inDescription = hasTokenInDescription(document, token);
  if (inDescription && acceptsDescription) return { ...proof, byDescription: true };

  const wanted = verificationTag(token);
  if (tags.some((tag) => contentOf(tag) === token)) {
    const found = `${page.url} has the tag in its body, where it does not count.${explainBodyStart(document)}`;
    return failure("tag_outside_head", found, `Move ${wanted} to just after <head>.`);
  }
  if (inHead.some((content) => /^<meta\b/i.test(content))) {
    const found = `${page.url} has a whole tag pasted inside the tag's content, where only the token goes.`;
    return failure("tag_mismatch", found, `Make the tag exactly ${wanted}; if a form builds it, enter only ${token}.`);
  }
  const clues = [
    inDescription ? DESCRIPTION_NOT_ENOUGH : source.includes(token) && explainMisplacedToken(document, token),
    explainMetaRefresh(document, page.url),
    page.truncated && explainTruncation(page),
  ].filter((clue) => typeof clue === "string");
  const advice = `Put ${wanted} just after <head>, publish, clear any cache, and try again.`;
  if (inHead.length > 0) {
    const others = inHead.slice(0, 3).map((content) => `"${excerpt(content, 64)}"`);
    const found = `${page.url} has a ${PROOF_NAME} tag, but with another token: ${others.join(", ")}.`;
    return failure("tag_mismatch", [found, ...clues, "Each registration has its own token."].join(" "), advice);
  }
  if (clues.length === 0) clues.push("A tag added by JavaScript is not seen: it must be in the page's source.");
  return failure("tag_missing", [`${page.url} has no ${PROOF_NAME} tag in its <head>.`, ...clues].join(" "), advice);
}

function isVerificationTag(meta: HtmlElement): boolean {
  return ["name", "property"].some((key) => attribute(meta, key)?.trim().toLowerCase() === PROOF_NAME);
}

function contentOf(meta: HtmlElement): string {
  return attribute(meta, "content")?.trim() ?? "";
}

/** Text or a body element inside `<head>` ends it early, which the source does not show. */
function explainBodyStart(document: HtmlDocument): string {
  const first = firstElement(document, "body")?.childNodes.find((node) => "tagName" in node || textOf(node).trim());
  if (first === undefined || first.nodeName === "meta") return "";
  const what = "tagName" in first ? `<${excerpt(first.tagName, 30)}>` : `the text "${excerpt(textOf(first), 30)}"`;
  return ` The body begins at ${what}, even if </head> comes later.`;
}

function explainMisplacedToken(document: HtmlDocument, token: string): string {
  for (const node of walk(document)) {
    if ("data" in node && node.data.includes(token))
      return "The token is inside an HTML comment, which does not count.";
    if ("attrs" in node && node.attrs.some(({ name, value }) => `${name}=${value}`.includes(token))) {
      return `The token is in a <${excerpt(node.tagName, 30)}> that is not written like the tag: check its name, its attributes and that its quotes are straight.`;
    }
    if ("value" in node && node.value.includes(token)) {
      const parent = excerpt(node.parentNode?.nodeName ?? "body", 30);
      if (parent === "script") return "The token is inside a script, and a tag added by JavaScript is not seen.";
      return `The token is there only as text inside <${parent}>, not as a tag.`;
    }
  }
  return "The token is in the source, but inside a <template> or broken markup, which does not count.";
}

function explainMetaRefresh(document: HtmlDocument, pageUrl: string): string | undefined {
  const meta = [...elements(document, "meta")].find((one) => /^refresh$/i.test(attribute(one, "http-equiv") ?? ""));
  const target = meta && /^[\d.]+[\s;,]+(?:url\s*=\s*)?["']?([^"']+)/i.exec(contentOf(meta).slice(0, 1000))?.[1];
  if (!target) return undefined;
  const site = siteUrlOf(URL.parse(target, pageUrl)?.href ?? "");
  return `It has a meta refresh, which is not followed: add the tag to this page${site ? `, or register ${site}` : ""}.`;
}
