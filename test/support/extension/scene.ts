import { createServer, request as forward } from "node:http";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from "vitest";
import { extensionZip } from "../../../extension/bundle.ts";
import type { Reweb } from "../../../shared/contracts/records.ts";
import { siteName } from "../../../shared/links/site.ts";
import type { Member } from "../client.ts";
import { startDns } from "../dns.ts";
import { startReweb } from "../reweb.ts";
import { startWebsite } from "../website.ts";
import { type Extension, heading, installExtension } from "./chromium.ts";

/** The network between the extension and reweb. It notes each request, and can fail or hold the answers. */
async function startLine(target: string) {
  const line = {
    offline: false,
    /** Holds back every answer, or those to one method. */
    holding: false as boolean | "POST",
    /** Writes arrive, and their answers are lost. */
    losing: false,
    held: [] as (() => void)[],
    seen: [] as { method?: string; path: string; headers: object; status?: number }[],
  };
  const relay = await startWebsite("127.0.0.1", {
    makeServer: () =>
      createServer((request, response) => {
        if (line.offline) return void request.destroy();
        const { method, url: path = "", headers } = request;
        const onward = forward(target + path, { method, headers, agent: false }, (answer) => {
          line.seen.push({ method, path, headers, status: answer.statusCode });
          const pass = () => void answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
          if (line.losing && method === "POST") response.destroy();
          else if (line.holding === method || (line.holding === true && method !== "OPTIONS")) line.held.push(pass);
          else pass();
        });
        request.pipe(onward.on("error", () => response.destroy()));
      }),
  });
  return Object.assign(line, { url: relay.url, close: relay.close });
}

async function startScene(env: Record<string, string>) {
  const [dns, website] = await Promise.all([startDns(), startWebsite()]);
  dns.set("news.example.com", { a: ["127.0.0.1"] });
  const reweb = await startReweb({ REWEB_DNS_SERVERS: dns.address, ...env });
  const line = await startLine(reweb.url);
  const zip = await extensionZip({ browser: "chrome", server: line.url });
  return {
    reweb,
    website,
    line,
    install: (granted?: string[]) => installExtension(zip, granted),
    /** Serves a page at an address that looks public, and returns that address. */
    article(path: string, title: string, body = "<p>Text"): string {
      website.serve(path, `<!doctype html><title>${title}</title>${body}`);
      return `http://news.example.com:${website.port}${path}`;
    },
    async stop() {
      await line.close();
      await reweb.stop();
      await Promise.all([website.close(), dns.close()]);
    },
  };
}

type Scene = Awaited<ReturnType<typeof startScene>>;

/** A reweb, a website and the line to the extension, for one suite. Its fields are there once the tests run. */
export function useScene(env: Record<string, string> = {}): Scene {
  const scene = {} as Scene;
  beforeAll(async () => void Object.assign(scene, await startScene(env)));
  beforeEach(
    () => void Object.assign(scene.line, { offline: false, holding: false, losing: false, held: [], seen: [] }),
  );
  afterAll(() => scene.stop?.());
  return scene;
}

export async function signIn(extension: Extension, member: Member): Promise<void> {
  await extension.connect(member.key);
  await heading(extension.setup, `You reweb as ${siteName(member.siteUrl)}`);
}

/** A browser of the current test's own, with a new member signed in. */
export async function newcomer(scene: Scene, granted?: string[]): Promise<{ extension: Extension; me: Member }> {
  const [extension, me] = await Promise.all([scene.install(granted), scene.reweb.addSite()]);
  onTestFinished(extension.close);
  await signIn(extension, me);
  return { extension, me };
}

export async function rewebsOf(member: Member, url?: string): Promise<Reweb[]> {
  return (await member.get(`/api/rewebs?${new URLSearchParams(url ? { url } : {})}`)).body.items;
}

export async function expectAccessible(page: Page): Promise<void> {
  await page.evaluate(axe.source);
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
    expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`)).toEqual([]);
  }
}
