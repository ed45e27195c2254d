import { readFile } from "node:fs/promises";
import type { Routes } from "./context.ts";
import { basePath } from "./paths.ts";

const SHEETS = [
  "base",
  "layout",
  "forms",
  "rewebs",
  "members",
  "timelines",
  "lists",
  "keys",
  "introduction",
  "about",
].map((name) => `assets/${name}.css`);

/** The style sheets are served as one file, to save requests. */
const FILES: [address: string, files: string | string[], type: string][] = [
  ["/assets/style.css", SHEETS, "text/css; charset=utf-8"],
  ["/assets/copy.js", "assets/copy.js", "text/javascript; charset=utf-8"],
  ["/assets/drafts.js", "assets/drafts.js", "text/javascript; charset=utf-8"],
  ["/assets/forms.js", "assets/forms.js", "text/javascript; charset=utf-8"],
  ["/assets/tags.js", "assets/tags.js", "text/javascript; charset=utf-8"],
  ["/assets/icon-192.png", "assets/icon-192.png", "image/png"],
  ["/assets/icon-512.png", "assets/icon-512.png", "image/png"],
  ["/favicon.ico", "assets/icon-192.png", "image/png"],
  ["/icon.svg", "../../../extension/icons/icon.svg", "image/svg+xml"],
  ["/robots.txt", "assets/robots.txt", "text/plain; charset=utf-8"],
];

function cacheable(body: BodyInit, type: string): Response {
  return new Response(body, { headers: { "content-type": type, "cache-control": "public, max-age=3600" } });
}

export function staticFileRoutes(publicUrl: string, name: string): Routes {
  const manifest = JSON.stringify(webAppManifest(basePath(publicUrl), name));
  const routes: Routes = { "/manifest.webmanifest": { GET: () => cacheable(manifest, "application/manifest+json") } };
  for (const [address, files, type] of FILES) {
    let bytes: Uint8Array<ArrayBuffer> | undefined;
    routes[address] = {
      async GET() {
        bytes ??= Buffer.concat(
          await Promise.all([files].flat().map((file) => readFile(new URL(file, import.meta.url)))),
        );
        return cacheable(bytes, type);
      },
    };
  }
  return routes;
}

function webAppManifest(base: string, name: string) {
  return {
    name,
    short_name: name,
    description: "Share pages from your own website's feed, and see who else did.",
    start_url: `${base}/`,
    scope: `${base}/`,
    display: "minimal-ui",
    background_color: "#faf7f0",
    theme_color: "#0b6563",
    icons: [192, 512].map((size) => ({
      src: `${base}/assets/icon-${size}.png`,
      sizes: `${size}x${size}`,
      type: "image/png",
    })),
    share_target: {
      action: `${base}/share`,
      method: "GET",
      enctype: "application/x-www-form-urlencoded",
      params: { url: "url", title: "title", text: "text" },
    },
  };
}
