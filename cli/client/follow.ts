import { readFile, stat } from "node:fs/promises";
import { z } from "zod";
import { LIMITS } from "../../shared/contracts/limits.ts";
import { plural } from "../../shared/contracts/plural.ts";
import { siteName } from "../../shared/links/site.ts";
import { EXIT, Failure } from "../failure.ts";
import { printable } from "../terminal.ts";
import { ApiError, type Connection, callApi, send } from "./api.ts";
import { connectionWithKey } from "./connection.ts";

interface FollowOptions {
  server?: string;
  opml?: string;
}

const Site = z.object({ site_url: z.string() });
const Sites = z.object({ items: z.array(Site) });

/** Refusals that concern one site. Any other would meet every site that is left, so it ends the command. */
const ABOUT_ONE_SITE = new Set(["site_unknown", "site_url_invalid", "own_site"]);

export async function followSites(sites: string[], options: FollowOptions): Promise<void> {
  const connection = await connectionWithKey(options.server);
  await forEachSite(connection, sites, options, async (site_url) => {
    const { status, body } = await callApi(
      connection,
      { method: "POST", path: "/api/follows", json: { site_url } },
      Site,
    );
    return `${status === 201 ? "Now following" : "Already following"} ${body.site_url}`;
  });
  const home = `${connection.server}/feed/home/${siteName(await ownSite(connection))}`;
  console.log(printable(`Follows are public. What those sites share is at ${home}`));
}

export async function unfollowSites(sites: string[], options: FollowOptions): Promise<void> {
  const connection = await connectionWithKey(options.server);
  await forEachSite(connection, sites, options, async (site_url) => {
    const path = `/api/follows?${new URLSearchParams({ site_url })}`;
    await (await send(connection, { method: "DELETE", path })).body.dump();
    return `Not following ${site_url}`;
  });
}

async function forEachSite(
  connection: Connection,
  given: string[],
  { opml }: FollowOptions,
  change: (site: string) => Promise<string>,
): Promise<void> {
  const files = [...given.filter(isOpmlFile), ...(opml === undefined ? [] : [opml])];
  const sites = given.filter((argument) => !isOpmlFile(argument));
  if (sites.length + files.length === 0) throw new Failure("Name a site, or an OPML file with --opml.", EXIT.usage);
  for (const file of files) sites.push(...(await membersIn(connection, file)));

  const refusals: string[] = [];
  for (const site of new Set(sites)) {
    try {
      console.log(printable(await change(site)));
    } catch (error) {
      if (!(error instanceof ApiError && ABOUT_ONE_SITE.has(error.code))) throw error;
      refusals.push(printable(`${site}: ${error.message}`));
    }
  }
  if (refusals.length > 0) throw new Failure(refusals.join("\n"));
}

function isOpmlFile(argument: string): boolean {
  return /\.(opml|xml)$/i.test(argument) && !/^https?:\/\//i.test(argument);
}

/** The members that the file names, without the caller's own site, which many people subscribe to. */
async function membersIn(connection: Connection, file: string): Promise<string[]> {
  const bytes = await readOpml(file);
  const own = await ownSite(connection);
  const { body } = await callApi(connection, { method: "POST", path: "/api/sites/match", bytes }, Sites);
  const others = body.items.map(({ site_url }) => site_url).filter((site) => site !== own);
  console.log(printable(`${file} names ${plural(others.length, "other member")}.`));
  return others;
}

async function readOpml(file: string): Promise<Uint8Array> {
  const unreadable = (error: Error) => Promise.reject(new Failure(`Cannot read ${file} (${error.message}).`));
  if ((await stat(file).catch(unreadable)).size > LIMITS.opmlBytes) {
    throw new Failure(`${file} is larger than ${LIMITS.opmlBytes / 2 ** 20} MiB. Split it, and give each part.`);
  }
  return readFile(file).catch(unreadable);
}

async function ownSite(connection: Connection): Promise<string> {
  return (await callApi(connection, { method: "GET", path: "/api/me" }, Site)).body.site_url;
}
