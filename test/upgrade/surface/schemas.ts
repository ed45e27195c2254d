import type { Surface } from "./surface.ts";

export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  enum?: unknown[];
  const?: unknown;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  additionalProperties?: JsonSchema | boolean;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
}

type Content = Record<string, { schema?: JsonSchema }>;

interface Operation {
  security?: object[];
  parameters?: { name: string; in: string; required?: boolean; schema: JsonSchema }[];
  requestBody?: { required?: boolean; content: Content };
  responses: Record<string, { content?: Content }>;
}

export interface OpenApi {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, JsonSchema> };
}

/** An input may accept more than it did, and an output may promise more. */
type Direction = "input" | "output";

export function addSchema(
  surface: Surface,
  direction: Direction,
  root: string,
  rootSchema: JsonSchema,
  named: Record<string, JsonSchema> = {},
): void {
  const { offers, demands } = surface;
  function add(place: string, schema: JsonSchema): void {
    offers.add(place);
    if (schema.$ref) {
      const target = named[schema.$ref.replace(/.*\//, "")];
      if (!target) throw new Error(`${place} refers to ${schema.$ref}, which is not defined`);
      add(place, target);
    }
    for (const part of [schema.anyOf, schema.oneOf, schema.allOf].flatMap((parts) => parts ?? [])) add(place, part);
    for (const type of [schema.type ?? []].flat()) {
      if (direction === "input") offers.add(`${place} takes ${type}`);
      else demands.set(`${place} can be ${type}`, place);
    }
    for (const value of schema.enum ?? ("const" in schema ? [schema.const] : [])) {
      offers.add(`${place} = ${JSON.stringify(value)}`);
    }
    for (const name of schema.required ?? []) {
      if (direction === "input") demands.set(`${place}.${name} is required`, place);
      else offers.add(`${place}.${name} is always given`);
    }
    for (const [name, field] of Object.entries(schema.properties ?? {})) add(`${place}.${name}`, field);
    if (schema.items) add(`${place}[]`, schema.items);
    if (typeof schema.additionalProperties === "object") add(`${place}.*`, schema.additionalProperties);
  }
  add(root, rootSchema);
}

export function addRoutes(surface: Surface, { paths, components }: OpenApi): void {
  function addContent(direction: Direction, place: string, content: Content = {}): void {
    surface.offers.add(place);
    for (const [type, { schema = {} }] of Object.entries(content)) {
      addSchema(surface, direction, `${place} (${type})`, schema, components.schemas);
    }
  }
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, { security, parameters = [], requestBody, responses }] of Object.entries(operations)) {
      const route = `${method.toUpperCase()} ${path}`;
      surface.offers.add(route);
      const mayBeAnonymous = !security?.length || security.some((way) => Object.keys(way).length === 0);
      if (!mayBeAnonymous) surface.demands.set(`${route} needs a key`, route);
      for (const parameter of parameters) {
        const place = `${route} ${parameter.in} ${parameter.name}`;
        addSchema(surface, "input", place, parameter.schema, components.schemas);
        if (parameter.required) surface.demands.set(`${place} is required`, route);
      }
      if (requestBody) addContent("input", `${route} body`, requestBody.content);
      if (requestBody?.required) surface.demands.set(`${route} body is required`, route);
      for (const [status, { content }] of Object.entries(responses))
        addContent("output", `${route} ${status}`, content);
    }
  }
}
