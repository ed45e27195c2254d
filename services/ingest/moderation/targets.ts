import { pageId } from "../../../shared/contracts/digest.ts";
import { UUID } from "../../../shared/database/paging.ts";
import { parseHost } from "../../../shared/links/domain.ts";
import { cleanLink } from "../../../shared/links/link.ts";

/** What a block names: one page, or a domain with its subdomains. Exactly one of `page_id` and `domain` is set. */
export interface BlockTarget {
  /** The cleaned link, or the domain. */
  target: string;
  page_id: string | null;
  domain: string | null;
}

/** A bare host name means the domain. Anything with a scheme, a path or a query means one page. */
export function toBlockTarget(input: string): BlockTarget {
  if (/[/\\?#]/.test(input)) {
    const url = cleanLink(input);
    return { target: url, page_id: pageId(url), domain: null };
  }
  const domain = parseHost(input);
  return { target: domain, page_id: null, domain };
}

/** The id in a reweb's id or permalink. */
export function rewebIdIn(input: string): string | undefined {
  const text = input.trim().toLowerCase();
  const id = /\/r\/([\da-f-]{36})\/?(?:[?#]|$)/.exec(text)?.[1] ?? text;
  return UUID.test(id) ? id : undefined;
}
