import { OpenAPIHono, type RouteConfig } from "@hono/zod-openapi";
import { z } from "zod";
import { API } from "../../shared/contracts/api.ts";
import type { Operation } from "../../shared/contracts/operation.ts";
import { problem } from "../../shared/contracts/records.ts";
import { parameterNames } from "../../shared/http/router.ts";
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

function toRoute(operation: Operation): RouteConfig {
  const { method, path, summary, description, needsKey, scope, query, answers } = operation;
  const params = z.object(Object.fromEntries(parameterNames(path).map((name) => [name, z.string()])));
  return {
    method,
    path,
    summary,
    description: scope === "share" ? `A \`share\` key is enough. ${description ?? ""}`.trim() : description,
    security: needsKey ? [{ key: [] }] : [],
    request: { params, query, body: requestBody(operation) },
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

function requestBody({ body, bodyOptional, upload }: Operation) {
  if (body) return { required: !bodyOptional, content: content(["application/json"], body) };
  return upload && { required: true, description: upload.description, content: content(upload.types) };
}

function content(types: readonly string[], schema?: z.ZodType) {
  return Object.fromEntries(
    types.map((type) => [type, { schema: schema && type.endsWith("json") ? schema : z.string() }]),
  );
}
