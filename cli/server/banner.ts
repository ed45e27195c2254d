import type { Sample } from "./demo.ts";
import { isUnderNpmStart } from "./lifetime.ts";

interface Running {
  publicUrl: string;
  listenUrl: string;
  folder: string | undefined;
  postgresDescription: string;
  natsDescription: string;
  sample: Sample | undefined;
}

export function banner({
  publicUrl,
  listenUrl,
  folder,
  postgresDescription,
  natsDescription,
  sample,
}: Running): string {
  const underNpm = isUnderNpmStart();
  const reweb = underNpm ? "npx reweb" : "reweb";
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
        `  join with your website   ${publicUrl}/join, or: ${reweb} join example.com --server ${listenUrl}`,
        `  or try it without one    ${reweb} admin add-site me.example`,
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
