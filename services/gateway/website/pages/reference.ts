import type { Element } from "hast";
import { h } from "hastscript";
import { navigation } from "../components/navigation.ts";
import type { Context, Page, Routes } from "../context.ts";

/** The parts of OpenAPI that this page shows. */
interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: unknown[];
  anyOf?: Schema[];
  allOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

interface Message {
  description?: string;
  content?: Record<string, { schema: Schema }>;
}

interface Operation {
  operationId: string;
  tags: string[];
  summary: string;
  description?: string;
  security: unknown[];
  parameters?: { name: string; required?: boolean; schema: Schema }[];
  requestBody?: Message;
  responses: Record<string, Message>;
}

interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

const SECTIONS = { identity: "Joining", ingest: "Rewebbing", stats: "Counting", feed: "Feeds" };

async function reference({ api, publicUrl }: Context): Promise<Page> {
  const { paths, components } = await api.get<OpenApi>("/api/openapi.json");
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, ...operation })),
  );
  const sections = Object.entries(SECTIONS);
  const contents = [...sections, ["shapes", "Shapes"]].map(([id, name = ""]): [string, string] => [`#${id}`, name]);
  const shape = ([name, schema]: [string, Schema]) => [h("h3", { id: `shape-${name}` }, name), fields(schema)];
  return {
    title: "API reference",
    main: [
      h("h1", "API reference"),
      h("p.lead", "Whatever this website does, your own programs can do too."),
      h(
        "p",
        ["Routes are under ", h("code", publicUrl), " and answer any origin. Send a key as "],
        [h("code", "Authorization: Bearer <api_key>"), ". A refusal is a ", typeOf({ $ref: "Problem" })],
        [". This page is made from the ", h("a", { href: `${publicUrl}/api/openapi.json` }, "OpenAPI document"), "."],
      ),
      navigation("Contents", "", contents, "tabs"),
      ...sections.map(([id, name]) =>
        h("section", { id }, h("h2", name), operations.filter(({ tags }) => tags.includes(id)).map(operationItem)),
      ),
      h("section#shapes", h("h2", "Shapes"), Object.entries(components.schemas).flatMap(shape)),
    ],
  };
}

function operationItem(operation: Operation & { path: string; method: string }) {
  const { operationId, method, path, summary, description, security, parameters = [], requestBody } = operation;
  const responses = Object.entries(operation.responses).filter(([status]) => status !== "default");
  const asObject = {
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
  return h(
    "details.more",
    { id: operationId },
    h("summary", h("code.route", `${method.toUpperCase()} ${path}`), " ", h("span", summary)),
    h("p", security.length > 0 ? "Needs a key. " : "Needs no key. ", description),
    parameters.length > 0 ? [h("h3", "Parameters"), fields(asObject)] : undefined,
    requestBody && message("Body", requestBody),
    ...responses.map(([status, response]) => message(`Answer ${status}`, response)),
  );
}

function message(heading: string, { description, content = {} }: Message) {
  const types = Object.keys(content).join(", ");
  const schema = Object.entries(content).find(([type]) => type.endsWith("json"))?.[1].schema;
  return [
    h("h3", heading, " ", h("span.hint", types)),
    description && h("p", description),
    schema && (schema.$ref || schema.allOf) && h("p", typeOf(schema)),
    schema && fields(schema),
  ];
}

/** An `allOf` is a named shape, and then more fields. */
function fields({ properties = {}, required = [], allOf }: Schema): Element | undefined {
  if (allOf?.[1]) return fields(allOf[1]);
  const rows = Object.entries(properties).flatMap(([name, schema]) => [
    h("dt", h("code", name), " ", h("span.hint", typeOf(schema), required.includes(name) ? "" : ", optional")),
    h("dd", schema.description, fields(schema.items ?? schema)),
  ]);
  return rows.length > 0 ? h("dl.fields", rows) : undefined;
}

function typeOf({ $ref, type = [], items, anyOf, allOf, enum: values }: Schema): Element {
  const name = $ref?.split("/").at(-1);
  if (name) return h("a", { href: `#shape-${name}` }, name);
  if (allOf?.[0]) return h("span", typeOf(allOf[0]), " with more fields");
  if (anyOf) return h("span", ...anyOf.flatMap((one, index) => [index ? " or " : "", typeOf(one)]));
  if (items) return h("span", "list of ", typeOf(items));
  return h("span", (values?.map((value) => JSON.stringify(value)) ?? [type].flat()).join(" or "));
}

export const referenceRoutes: Routes = {
  "/reference": { GET: reference },
  "/api": { GET: () => ({ redirect: "/reference" }) },
};
