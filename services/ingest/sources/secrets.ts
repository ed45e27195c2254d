import { unescape as decodeEscapes } from "node:querystring";
import { registrableDomain } from "../../../shared/links/domain.ts";

const SECRET_PARAMETER = /(?:key|token|secret|auth|pass|password|pwd|sig|signature|hash)$/i;
/** A shorter text turns up in other links by chance. */
const SHORTEST_SECRET = 6;
/** Every link is searched for each secret. Past this many, all links on the domain count as repeating one. */
const MOST_SECRETS = 50;
const USER_NAME = /\/[@~][^/]*/g;

/** Tests whether a link on a feed's domain repeats a part of the feed's address that looks secret. */
export function repeatedSecretTest(feed: URL): (link: string) => boolean {
  const secrets = secretsIn(feed);
  const domain = registrableDomain(feed.href);
  return (link) => {
    if (secrets.length === 0 || registrableDomain(link) !== domain) return false;
    const text = decoded(link);
    return secrets.length > MOST_SECRETS || secrets.some((secret) => text.includes(secret));
  };
}

function secretsIn({ password, pathname, search, searchParams }: URL): string[] {
  const named = [...searchParams]
    .filter(([name, value]) => SECRET_PARAMETER.test(name) && value !== "")
    .map(([name, value]) => (value.length < SHORTEST_SECRET ? `${name}=${value}` : value).replaceAll("+", " "));
  const words = decoded(pathname.replace(USER_NAME, "") + search).match(/[a-z\d]+/gi) ?? [];
  return [...named, ...words.filter(looksLikeToken), ...(password ? [`:${decoded(password)}@`] : [])];
}

/** A token is very long, or keeps changing between digits, capitals and small letters, as `alice1984` does not. */
function looksLikeToken(word: string): boolean {
  if (word.length >= 20 || /^[\da-f]{12,}$/i.test(word)) return true;
  const runs = word.match(/[A-Z]?[a-z]+|[A-Z]+|\d+/g) ?? [];
  return word.length >= SHORTEST_SECRET && word.length < 3 * runs.length;
}

function decoded(text: string): string {
  return decodeEscapes(text).replaceAll("+", " ");
}
