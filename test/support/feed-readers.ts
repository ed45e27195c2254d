import { execFileSync, spawnSync } from "node:child_process";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { JSDOM } from "jsdom";
import { expect } from "vitest";
import { run } from "../../cli/embedded/programs.ts";
import type { Client } from "./client.ts";
import { eventually } from "./eventually.ts";
import { findProgram, type Need } from "./needs.ts";
import { temporaryFolder } from "./temporary.ts";

const NAMESPACE = "https://reweb.rewildtheweb.org/ns";
const PYTHON = "/usr/bin/python3";
const xmllint = findProgram("xmllint");
const newsboat = findProgram("newsboat");

export const xmllintNeed: Need = { name: "xmllint", present: xmllint !== undefined };
export const newsboatNeed: Need = { name: "newsboat", present: newsboat !== undefined };
export const parsersNeed: Need = {
  name: "xmllint and python3-feedparser",
  present: xmllintNeed.present && spawnSync(PYTHON, ["-c", "import feedparser"]).status === 0,
};

/** What a strict parser has against a document: nothing, if it is well-formed. */
export async function xmlFaults(xml: string): Promise<string> {
  const { ok, output } = await run({ program: xmllint ?? "xmllint", args: ["--noout", "--nonet", "-"] }, xml);
  return ok ? output : output || "xmllint failed";
}

const FEEDPARSER = `
import feedparser, io, json, sys, time
def entry(e):
    return dict(id=e.id, title=e.title, link=e.link, at=time.strftime("%Y-%m-%dT%H:%M:%S", e.published_parsed),
        count=int(e.get("reweb_count", 0)), tags=[t.term for t in e.get("tags", [])], enclosures=e.enclosures,
        html=e.content[0].value if "content" in e else None)
def feed(text):
    f = feedparser.parse(io.BytesIO(text.encode()))
    return dict(fault=str(f.get("bozo_exception", "")), version=f.version, title=f.feed.title, entries=[entry(e) for e in f.entries])
json.dump([feed(text) for text in json.load(sys.stdin.buffer)], sys.stdout)`;

interface ParsedFeed {
  fault: string;
  version: string;
  title: string;
  entries: {
    id: string;
    title: string;
    link: string;
    at: string;
    count: number;
    tags: string[];
    enclosures: object[];
    html: string | null;
  }[];
}

export function readWithFeedparser(documents: string[]): ParsedFeed[] {
  return JSON.parse(execFileSync(PYTHON, ["-c", FEEDPARSER], { input: JSON.stringify(documents), encoding: "utf8" }));
}

/** A newsboat that follows these feeds. `unread` fetches them all, and counts the items that it has ever seen. */
export async function followWithNewsboat(urls: string[]) {
  const { path, remove } = await temporaryFolder();
  await writeFile(join(path, "urls"), `${urls.join("\n")}\n`);
  const args = ["-u", join(path, "urls"), "-c", join(path, "cache"), "-x", "reload", "print-unread"];
  async function unread(): Promise<number> {
    const options = { env: { HOME: path, LANG: "C.UTF-8" } };
    const { ok, output } = await run({ program: newsboat ?? "newsboat", args, options });
    expect(ok, output).toBe(true);
    return Number(/(\d+) unread/.exec(output)?.[1]);
  }
  return { unread, close: remove };
}

const parser = new new JSDOM().window.DOMParser();

export function parseXml(xml: string): Document {
  const document = parser.parseFromString(xml, "text/xml");
  expect(document.querySelector("parsererror")?.textContent).toBeUndefined();
  return document;
}

export function parseHtml(html: string): DocumentFragment {
  return JSDOM.fragment(html);
}

/** Reads RSS as reweb's clients in a browser do. */
export function readAsClient(xml: string) {
  return [...parseXml(xml).querySelectorAll("item")].map((item) => {
    const text = (name: string) => item.querySelector(name)?.textContent;
    const social = (name: string) => [...item.getElementsByTagNameNS(NAMESPACE, name)];
    return {
      title: text("title"),
      link: text("link"),
      description: text("description"),
      guid: text("guid"),
      date: text("pubDate"),
      note: social("note")[0]?.textContent,
      html: item.getElementsByTagName("content:encoded")[0]?.textContent,
      count: Number(social("count")[0]?.textContent),
      users: social("user").map((user) => user.getAttribute("href")),
    };
  });
}

type ClientItem = ReturnType<typeof readAsClient>[number];

/** Waits until an RSS feed has just these items, and returns its text. */
export function feedShows(client: Client, path: string, items: Partial<ClientItem>[]): Promise<string> {
  return eventually(async () => {
    const { status, text } = await client.get(path);
    expect(status, text).toBe(200);
    expect(readAsClient(text)).toMatchObject(items);
    return text;
  });
}
