import { type Child, h } from "hastscript";
import { Problem, unavailable } from "../../../../shared/contracts/problem.ts";
import type { Log } from "../../../../shared/service/log.ts";
import { copyable } from "../components/forms.ts";
import { type Context, type Page, type Routes, readQuery } from "../context.ts";

const BROWSERS = ["chrome", "firefox"] as const;
type Browser = (typeof BROWSERS)[number];

function instructions(browser: Browser, name: string, steps: Child[][]) {
  return h("section", [
    h("h2", name),
    h(
      "ol.steps",
      steps.map((step) => h("li", ...step)),
    ),
    h("p.buttons", h("a.button", { href: `/extension.zip?browser=${browser}` }, `Download for ${name.split(",")[0]}`)),
  ]);
}

function extensionPage({ publicUrl }: Context): Page {
  return {
    title: "The browser extension",
    main: [
      h("h1", "Reweb with one click"),
      h("p.lead", "The extension shares the page that you are reading, then offers a note, tags and undo."),
      h("p", "It sees a page only when you click. These downloads are already set to this reweb:"),
      copyable("the server's address", publicUrl),
      instructions("chrome", "Chrome, Edge, Brave and Vivaldi", [
        ["Download the zip, and unpack it into a folder that you will keep."],
        ["Open ", h("code", "chrome://extensions"), " and turn on ", h("strong", "Developer mode"), "."],
        ["Choose ", h("strong", "Load unpacked"), ", and pick that folder."],
        ["Pin reweb to the toolbar, and give it a code or your key."],
      ]),
      instructions("firefox", "Firefox", [
        ["Download the zip."],
        ["Open ", h("code", "about:debugging#/runtime/this-firefox"), "."],
        ["Choose ", h("strong", "Load Temporary Add-on"), ", pick the zip, and give it a code or your key."],
        ["Firefox removes a temporary add-on when it quits, so load it again after a restart."],
      ]),
      h("section", [
        h("h2", "Without an extension"),
        h("p", "The ", h("a", { href: "/settings/tools" }, "bookmarklet and your phone's share sheet"), " work too."),
        h(
          "p",
          "Members can get a key or a code for the extension under ",
          h("a", { href: "/settings/keys" }, "Keys"),
          ".",
        ),
      ]),
    ],
  };
}

export function extensionRoutes(server: string, log: Log): Routes {
  const zips = new Map<Browser, Promise<Uint8Array>>();

  async function bundle(browser: Browser): Promise<Uint8Array> {
    try {
      const { extensionZip } = await import("../../../../extension/bundle.ts");
      return await extensionZip({ server, browser });
    } catch (err) {
      zips.delete(browser);
      log.error({ err }, "the extension could not be bundled");
      throw unavailable("This reweb could not pack the extension, and its log says why.");
    }
  }

  async function download(context: Context): Promise<Response> {
    const browser = BROWSERS.find((known) => known === (readQuery(context)("browser") || "chrome"));
    if (!browser) throw new Problem(422, "parameter_invalid", "The browser must be chrome or firefox.");
    const zip = zips.get(browser) ?? bundle(browser);
    zips.set(browser, zip);
    const headers = {
      "content-type": "application/zip",
      "content-disposition": `attachment; filename="reweb-${browser}.zip"`,
    };
    return new Response(new Uint8Array(await zip), { headers });
  }

  return { "/extension": { GET: extensionPage }, "/extension.zip": { GET: download } };
}
