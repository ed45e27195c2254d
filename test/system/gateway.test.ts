import { Validator } from "@seriousme/openapi-schema-validator";
import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { API } from "../../shared/contracts/api.ts";
import { LIMITS } from "../../shared/contracts/limits.ts";
import type { Operation } from "../../shared/contracts/operation.ts";
import type { Answer, Client } from "../support/client.ts";
import { eventually } from "../support/eventually.ts";
import { expectProblem } from "../support/problems.ts";
import { rawRequest } from "../support/raw-request.ts";
import { useReweb } from "../support/reweb.ts";
import { startWebsite } from "../support/website.ts";

const reweb = useReweb();
const OPERATIONS = Object.values(API).flatMap((operations) => Object.entries(operations));

test("refusals are problem+json", async () => {
  expectProblem(await reweb.get("/api/nothing"), 404, "route_unknown");
  expectProblem(await reweb.get("/api/rewebs/a/b"), 404, "route_unknown");
  expectProblem(await reweb.get("/feed/nobody.example"), 404, "site_unknown");
  expectProblem(await reweb.post("/api/register", "{"), 400, "json_invalid");
  expectProblem(await reweb.post("/api/register", []), 422, "field_invalid");
  expect(expectProblem(await reweb.get("/api/sites?limit=many"), 422, "parameter_invalid")).toContain("limit");
});

test("in one process, as behind the proxy, an oversized body is refused before its key is checked", async () => {
  expectProblem(await reweb.post("/api/rewebs", { note: "a".repeat(LIMITS.bodyBytes) }), 413, "too_large");
});

test("a request that is not readable HTTP is refused with problem+json", async () => {
  const send = (path: string, headers = {}) => rawRequest(reweb.url, { method: "GET", path, headers });
  expect(expectProblem(await send("/api/site?site_url=é.example"), 400, "request_unreadable")).toContain("encode");
  expectProblem(await send("/api/sites", { host: "a b" }), 400, "request_unreadable");
  expectProblem(await send("/api/sites", { "content-length": "many" }), 400, "request_unreadable");
  expectProblem(await send(`/api/url/info?url=${"a".repeat(66_000)}`), 431, "headers_too_large");
});

test.each(["/api/me", "/api/rewebs", "/api/trending", "/api/openapi.json", "/feed/trending"])(
  "%s names its methods in a 405, and answers a preflight",
  async (path) => {
    const refused = await reweb.send("PUT", path);
    expectProblem(refused, 405, "method_not_allowed");
    expect(refused.headers.get("allow")).toContain("GET");
    const asked = { origin: "https://app.example", "access-control-request-headers": "authorization,content-type" };
    const { status, headers } = await reweb.send("OPTIONS", path, undefined, asked);
    expect(status).toBe(204);
    expect(headers.get("access-control-allow-origin")).toBe("*");
    expect(headers.get("access-control-allow-headers")).toBe("authorization,content-type");
    expect(headers.get("access-control-allow-methods")).toMatch(/PATCH.*DELETE/);
    expect(headers.has("access-control-allow-credentials")).toBe(false);
  },
);

test.each(["/api/sites", "/api/trending", "/api/openapi.json", "/feed/trending", "/healthz", "/readyz?from=probe"])(
  "HEAD %s is its GET without the body",
  async (path) => {
    const [head, get] = [await reweb.send("HEAD", path), await reweb.get(path)];
    expect([head.status, get.status, head.text]).toEqual([200, 200, ""]);
    expect(head.headers.get("content-type")).toBe(get.headers.get("content-type"));
  },
);

test.each(OPERATIONS.filter(([, { needsKey }]) => needsKey))("%s needs a key", async (_, { method, path }) => {
  const send = (headers = {}) => reweb.send(method.toUpperCase(), path.replace(/\{\w+\}/g, "1"), undefined, headers);
  expectProblem(await send(), 401, "key_missing");
  expectProblem(await send({ authorization: "Bearer wrong" }), 401, "key_invalid");
});

test.each([{}, { "x-request-id": "from-a-proxy" }])("a request id follows a request through the logs", async (sent) => {
  const id = (await reweb.get("/api/sites", sent as Record<string, string>)).headers.get("x-request-id");
  expect(id).toEqual(sent["x-request-id"] ?? expect.any(String));
  const lines = reweb.logs.map((line) => JSON.parse(line)).filter(({ request_id }) => request_id === id);
  expect(lines.map(({ service }) => service)).toEqual(["identity", "gateway"]);
});

test("the OpenAPI document is valid 3.1, and real answers match its schemas", async () => {
  const document = (await reweb.get("/api/openapi.json")).body;
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe("3.1");
  for (const [name, { method, path }] of OPERATIONS) expect(document.paths[path][method].operationId).toBe(name);

  const ajv = formats.default(new Ajv2020({ strict: false }));
  async function checked(client: Client, line: string, body?: object, path = line.split(/[ ?]/)[1] ?? "") {
    const [method = "", target = ""] = line.split(" ");
    const answer = await client.send(method, target, body);
    expect(answer.status < 400, answer.text).toBe(client !== reweb || path !== "/api/me");
    const { responses } = document.paths[path][method.toLowerCase()];
    const type = answer.headers.get("content-type")?.split(";")[0] ?? "";
    const { schema } = responses[answer.status < 400 ? answer.status : "default"].content[type];
    expect(ajv.validate({ ...schema, components: document.components }, answer.body), ajv.errorsText()).toBe(true);
    return answer.body;
  }

  const [member, website] = [await reweb.addSite(), await startWebsite()];
  onTestFinished(website.close);
  const { tag, claim } = await checked(reweb, "POST /api/register", { site_url: website.url });
  website.serve("/", tag);
  await checked(reweb, "POST /api/verify", { claim });
  await checked(reweb, "GET /api/me");
  await checked(member, "PATCH /api/me", { title: "Log" });
  await checked(member, "POST /api/keys", {});
  const { id, url, page_id } = await checked(member, "POST /api/rewebs", { url: "https://example.com/", tags: ["a"] });
  await checked(member, `PATCH /api/rewebs/${id}`, { note: "Good" }, "/api/rewebs/{id}");
  await eventually(async () => expect((await reweb.get("/feed/trending")).text).toContain(url));
  const lists = ["/api/me", "/api/keys", "/api/sites", "/api/rewebs", "/api/trending", "/feed/trending?format=json"];
  const lookups = [
    `site?site_url=${member.siteUrl}`,
    `url/info?url=${url}`,
    `url/counts?prefix=${page_id.slice(0, 4)}`,
  ];
  for (const target of [...lists, ...lookups.map((lookup) => `/api/${lookup}`)]) await checked(member, `GET ${target}`);
  await checked(member, `GET ${member.feedPath}?format=json`, undefined, "/feed/{site}");
});

const UUID = "00000000-0000-0000-0000-000000000000";
const cursors = ["-9999999999999", "9999999999999", "0"].map((at) =>
  Buffer.from(`${at} ${UUID}`).toString("base64url"),
);
const oddText = fc.oneof(
  fc.constantFrom(
    ...["", " ", "\0", "a\0b", "\ud800", "%", "%00", "\\", "'", '"{', "]]>", "__proto__", "..", "é".repeat(3000)],
    ...["-1", "0", "1", "1.5", "1e30", "2147483648", "9".repeat(400), "NaN", "json", "atom", "day", "abcd", UUID],
    ...["fuzz.example", "https://fuzz.example/%", "https://fuzz.example/\0?\ud800", "http://", "http://[", "xn--.a"],
    ...cursors,
  ),
  fc.string({ unit: "binary", maxLength: 12 }).map((text) => `https://fuzz.example/${text}`),
);
const oddValue = fc.oneof({ arbitrary: oddText, weight: 6 }, fc.array(oddText), fc.jsonValue({ maxDepth: 1 }));
const inUrl = oddText.map((text) => Buffer.from(text).toString("hex").replace(/../g, "%$&"));
const oddSegment = fc.oneof(inUrl, fc.constantFrom("%", "%zz", "%ff", "%ed%a0%80", "a//b", "\\", "fuzz.example"));
const oddHeaders = fc.dictionary(
  fc.constantFrom(
    "accept",
    "accept-encoding",
    "content-type",
    "content-encoding",
    "cookie",
    "if-none-match",
    "if-modified-since",
    "range",
    "x-forwarded-for",
    "x-request-id",
    "authorization",
  ),
  fc.constantFrom(
    "",
    "*",
    "gzip",
    "ÿ",
    '"',
    "Basic ÿ",
    "Bearer ÿ",
    "text/xml; charset=no",
    "Sun, 01 Jan 99999 00:00:00 GMT",
  ),
  { maxKeys: 2, noNullPrototype: true },
);

function oddRequests({ method, path, query, body, upload }: Operation, known: string) {
  const some = <Value>(names: object | undefined, value: fc.Arbitrary<Value>) =>
    fc.record(Object.fromEntries(Object.keys(names ?? {}).map((name) => [name, value])), { requiredKeys: [] });
  const fields = some(body && "shape" in body ? (body.shape as object) : {}, oddValue);
  const json = fields.map((given) => JSON.stringify({ url: "https://fuzz.example/", ...given }));
  const bytes = fc.oneof({ arbitrary: json, weight: 6 }, fc.uint8Array(), fc.constantFrom("null", "[".repeat(60_000)));
  return fc.record({
    method: fc.constant(method.toUpperCase()),
    path: fc.tuple(fc.oneof(oddSegment, fc.constant(known)), some(query?.shape, oddSegment)).map(([segment, given]) => {
      const parameters = Object.entries(given).map((pair) => pair.join("="));
      return `${path.replace(/\{\w+\}/g, () => segment)}?${parameters.join("&")}`.slice(0, 40_000);
    }),
    headers: oddHeaders,
    chunks: body || upload ? fc.tuple(bytes) : fc.constant(undefined),
  });
}

test.each(OPERATIONS)("no input makes %s fail", async (name, operation) => {
  let member = await reweb.addSite();
  const { id } = await member.reweb("https://fuzz.example/known", { title: "Known" });
  const known = operation.path.includes("{site}") ? member.feedPath.slice("/feed/".length) : id;
  const survives = fc.asyncProperty(oddRequests(operation, known), async (request) => {
    const headers = { authorization: `Bearer ${member.key}`, ...request.headers };
    const answer: Answer = await rawRequest(reweb.url, { ...request, headers });
    expect(
      answer.status,
      reweb.logs.findLast((line) => line.includes('"level":50')),
    ).toBeLessThan(500);
    if (answer.status >= 400) expectProblem(answer, answer.status, expect.stringMatching(/^[a-z_]+$/));
    if (name === "deleteMe") member = await reweb.addSite();
  });
  const takesInput = operation.query || operation.body || operation.upload;
  await fc.assert(survives, { seed: 2, numRuns: takesInput ? 50 : 12, endOnFailure: true });
});
