import { z } from "zod";
import { operation } from "./operation.ts";

export const JOINING_MODES = ["open", "invite", "closed"] as const;

export type Joining = (typeof JOINING_MODES)[number];

export const instanceInfo = z.object({
  name: z.string(),
  contact: z.string().nullable().describe("An email address or a link, by which to reach the operator"),
  joining: z.enum(JOINING_MODES).describe("Who may make a new site. Members can always recover and move."),
  version: z.string(),
});

export type InstanceInfo = z.output<typeof instanceInfo>;

export const instanceApi = {
  getInstance: operation({
    method: "get",
    path: "/api/instance",
    summary: "Read this reweb's name, its contact, and who may join",
    answers: { 200: { description: "This reweb", schema: instanceInfo } },
  }),
};
