import { OpenAPIHono, type RouteConfig } from "@hono/zod-openapi";
import { z } from "zod";
import { API } from "../../shared/contracts/api.ts";
import type { Operation } from "../../shared/contracts/operation.ts";
import { problem } from "../../shared/contracts/records.ts";
import { VERSION } from "../../shared/service/version.ts";

export function openApiDocument(publicUrl: string) {
  const app = new OpenAPIHono();
  app.openAPIRegistry.registerComponent("securitySchemes", "key", { type: "http", scheme: "bearer" });
  for (const [service, operations] of Object.entries(API)) {
    for (const [operationId, operation] of Object.entries(operations)) {
      app.openAPIRegistry.registerPath({ operationId, tags: [service], ...toRoute(operation) });
    }
  }
  return app.getOpenAPI31Document({
    openapi: "3.1.0",
    info: {
      title: "reweb",
      version: VERSION,
      description: "The retweet for the web.",
      license: { name: "MIT" },
    },
    servers: [{ url: publicUrl }],
  });
}

function toRoute({
  method,
  path,
  summary,
  description,
  needsKey,
  query,
  body,
  upload,
  answers,
}: Operation): RouteConfig {
  const names = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => [name, z.string()]);
  const sent = upload ? { description: upload.description, content: content(upload.types) } : undefined;
  return {
    method,
    path,
    summary,
    description,
    security: needsKey ? [{ key: [] }] : [],
    request: {
      params: z.object(Object.fromEntries(names)),
      query,
      body: body
        ? { required: true, content: content(["application/json"], body) }
        : sent && { required: true, ...sent },
    },
    responses: {
      ...Object.fromEntries(
        Object.entries(answers).map(([status, { description, schema, types = schema && ["application/json"] }]) => [
          status,
          { description, content: types && content(types, schema) },
        ]),
      ),
      default: { description: "A refusal or a failure", content: content(["application/problem+json"], problem) },
    },
  };
}

function content(types: readonly string[], schema?: z.ZodType) {
  return Object.fromEntries(
    types.map((type) => [type, { schema: schema && type.endsWith("json") ? schema : z.string() }]),
  );
}
