import type { Joining } from "../../shared/contracts/instance.ts";
import type { Sample } from "./demo.ts";
import { isUnderNpmStart } from "./lifetime.ts";

interface Running {
  publicUrl: string;
  listenUrl: string;
  joining: Joining;
  folder: string | undefined;
  postgresDescription: string;
  natsDescription: string;
  sample: Sample | undefined;
}

export function banner({
  publicUrl,
  listenUrl,
  joining,
  folder,
  postgresDescription,
  natsDescription,
  sample,
}: Running): string {
  const underNpm = isUnderNpmStart();
  const reweb = underNpm ? "npx reweb" : "reweb";
  const addSite = `${reweb} admin add-site me.example`;
  const waysIn: Record<Joining, string[]> = {
    open: [
      `  join with your website   ${publicUrl}/join, or: ${reweb} join example.com --server ${listenUrl}`,
      `  or try it without one    ${addSite}`,
    ],
    invite: [`  invite somebody          ${reweb} admin invite`, `  or add a site yourself   ${addSite}`],
    closed: [`  add a site yourself      ${addSite} (joining is closed)`],
  };
  const next = sample
    ? [
        `Sample sites and rewebs were added. The key of ${sample.site_url} is`,
        `  ${sample.api_key}`,
        "",
        "Try:",
        `  open ${publicUrl} in a browser`,
        `  curl ${listenUrl}/api/rewebs -H 'Authorization: Bearer ${sample.api_key}' -d '{"url": "https://example.com/"}'`,
        `  curl ${sample.feed_url}`,
      ]
    : [
        "Next:",
        ...waysIn[joining],
        `  or see it with samples   stop, then: ${underNpm ? "npm start -- --demo" : "reweb start --demo"}`,
      ];
  return [
    "",
    `reweb is running at ${publicUrl}${publicUrl === listenUrl ? "" : ` (listening on ${listenUrl})`}`,
    "",
    ...(folder ? [`  Data      ${folder}`] : []),
    `  Postgres  ${postgresDescription}`,
    `  Events    ${natsDescription}`,
    "",
    ...next,
    "",
  ].join("\n");
}
