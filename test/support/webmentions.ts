import { text } from "node:stream/consumers";
import type { TestContext } from "vitest";
import { startWebsite, type Website } from "./website.ts";

interface Received {
  /** With its query. */
  path: string;
  fields: Record<string, string>;
}

export interface Receiver extends Website {
  /** Every form that an endpoint took, whatever it answered. */
  received: Received[];
  /** Takes forms at `path`, and answers with the status that `respond` gives. */
  endpoint(path: string, respond?: (fields: Record<string, string>) => number | Promise<number>): void;
}

/** A website that takes forms, as a Webmention endpoint or a WebSub hub does. */
export async function startReceiver(host?: string): Promise<Receiver> {
  const website = await startWebsite(host);
  const received: Received[] = [];
  return {
    ...website,
    received,
    endpoint(path, respond = () => 202) {
      website.serve(path, async (request, response) => {
        const fields = Object.fromEntries(new URLSearchParams(await text(request)));
        const status = await respond(fields);
        received.push({ path: request.url ?? "", fields });
        response.writeHead(status).end();
      });
    },
  };
}

let hosts = 40;

/** A blog on a loopback address of its own, for one test. Each page under /post names the endpoint /mentions. */
export async function startBlog({ onTestFinished }: TestContext): Promise<Receiver> {
  const blog = await startReceiver(`127.0.0.${++hosts}`);
  onTestFinished(blog.close);
  blog.serve("/post", '<title>A post</title><link rel="webmention" href="/mentions?token=a">');
  blog.endpoint("/mentions");
  return blog;
}
