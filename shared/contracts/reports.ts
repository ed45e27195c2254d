import { z } from "zod";
import { operation } from "./operation.ts";

export const REPORT_LIMITS = {
  /** In code points. */
  reason: 1000,
  open: 1000,
  openPerTarget: 20,
  perClientPerHour: 20,
};

export const newReport = z.object({
  id: z.string().nullish().describe("The reweb to report: its id or its permalink"),
  url: z.string().nullish().describe("Without `id`: the page to report, whoever shared it"),
  reason: z.string().describe("What is wrong, in up to 1,000 characters. Only the operator reads it."),
});

export const reportApi = {
  createReport: operation({
    method: "post",
    path: "/api/reports",
    summary: "Report a reweb or a page to the operator",
    description: "Nothing about the sender is stored. The same report sent twice is kept once.",
    body: newReport,
    answers: {
      202: { description: "The operator will see it", schema: z.object({ received: z.literal(true) }) },
    },
  }),
};
