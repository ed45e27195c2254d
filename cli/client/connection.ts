import { EXIT, Failure } from "../failure.ts";
import type { Connection } from "./api.ts";
import { loadConfig } from "./config.ts";

export const DEFAULT_SERVER = "http://127.0.0.1:8080";

function serverAddress(text: string, setting: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new Failure(`${setting} must be an http or https address, such as ${DEFAULT_SERVER}.`, EXIT.usage);
  }
  return url.origin + url.pathname.replace(/\/+$/, "");
}

export async function chooseServer(option: string | undefined): Promise<string> {
  if (option !== undefined) return serverAddress(option, "--server");
  if (process.env.REWEB_SERVER) return serverAddress(process.env.REWEB_SERVER, "REWEB_SERVER");
  return (await loadConfig()).account?.server ?? DEFAULT_SERVER;
}

/** The server and the key for it. A saved key is offered only to the server that issued it. */
export async function connectionWithKey(serverOption: string | undefined): Promise<Connection> {
  const server = await chooseServer(serverOption);
  const apiKey = process.env.REWEB_API_KEY?.trim();
  if (apiKey) {
    if (/^[!-~]+$/.test(apiKey)) return { server, apiKey };
    throw new Failure("REWEB_API_KEY holds a space or a character that no key has. Copy the key again.", EXIT.usage);
  }
  const { account } = await loadConfig();
  if (account?.server === server) return { server, apiKey: account.api_key };
  const lack = account ? `The saved key is for ${account.server}, not ${server}.` : `There is no key for ${server}.`;
  throw new Failure(`${lack} Get one with "reweb join SITE", or set REWEB_API_KEY.`, EXIT.usage);
}
