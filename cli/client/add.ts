import { z } from "zod";
import { printable } from "../terminal.ts";
import { callApi } from "./api.ts";
import { connectionWithKey } from "./connection.ts";

interface AddOptions {
  server?: string;
  title?: string;
  note?: string;
  tag?: string[];
  via?: string;
}

const Reweb = z.object({ url: z.string(), site_url: z.string() });

export async function addReweb(url: string, { server, title, note, tag, via }: AddOptions): Promise<void> {
  const json = { url, title, note, tags: tag, via };
  const connection = await connectionWithKey(server);
  const { status, body } = await callApi(connection, { method: "POST", path: "/api/rewebs", json }, Reweb);
  const changed = [title, note, tag, via].some((field) => field !== undefined);
  const outcome = status === 201 ? "Rewebbed" : changed ? "Updated your reweb of" : "Already rewebbed";
  console.log(printable(`${outcome} ${body.url} as ${body.site_url}`));
}
