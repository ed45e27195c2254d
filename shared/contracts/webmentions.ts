import { z } from "zod";
import { operation } from "./operation.ts";
import { time } from "./records.ts";

export const webmentionStatus = z
  .object({
    state: z.enum(["waiting", "retrying", "sent", "failed", "no_endpoint", "skipped"]),
    detail: z.string().describe("The state and its reason, for people"),
    sent_at: time.nullable().describe("When the page's endpoint last accepted a Webmention of this reweb"),
  })
  .meta({ id: "WebmentionStatus" });

export type WebmentionStatus = z.output<typeof webmentionStatus>;

export const webmentionApi = {
  getWebmention: operation({
    method: "get",
    path: "/api/rewebs/{id}/webmention",
    summary: "See whether a page's author was told of your reweb",
    needsKey: true,
    answers: { 200: { description: "The state of the reweb's latest Webmention", schema: webmentionStatus } },
  }),
};
