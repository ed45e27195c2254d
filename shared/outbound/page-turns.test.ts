import { expect, test } from "vitest";
import { parseInTurn } from "./page-turns.ts";

test("large pages take turns by domain, and a small one waits for none", async () => {
  const parsed: string[] = [];
  const parse = (host: string, bytes: number) =>
    parseInTurn({ url: `https://${host}/`, body: new Uint8Array(bytes) }, () => parsed.push(host));

  const large = ["a.example.com", "b.example.com", "c.example.com", "example.org"].map((host) => parse(host, 100_000));
  await Promise.all([...large, parse("small.example.com", 1000)]);
  expect(parsed).toEqual(["small.example.com", "a.example.com", "example.org", "b.example.com", "c.example.com"]);
});
