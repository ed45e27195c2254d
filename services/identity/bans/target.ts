import { bareHost } from "../../../shared/links/domain.ts";
import { parseSiteUrl } from "../../../shared/links/site.ts";

/** What a ban names: a host without `www.`, with its port and path if it has them. */
export function banTarget(input: string): string {
  const siteUrl = parseSiteUrl(input);
  const { port, pathname } = new URL(siteUrl);
  return bareHost(siteUrl) + (port && `:${port}`) + (pathname === "/" ? "" : pathname);
}

/** Every target whose ban covers the site: its host and each parent domain, and each folder above it on its host. */
export function targetsCovering(siteUrl: string): string[] {
  const { port, pathname } = new URL(siteUrl);
  const labels = bareHost(siteUrl).split(".");
  const segments = pathname.split("/");
  const origin = labels.join(".") + (port && `:${port}`);
  return [
    ...labels.map((_, index) => labels.slice(index).join(".")),
    ...segments.map((_, index) => origin + segments.slice(0, index + 1).join("/")),
  ];
}
