import { ban } from "../../services/identity/bans/bans.ts";
import { joinWithoutProof } from "../../services/identity/joining/join.ts";
import { emitKeysChanged } from "../../services/identity/keys/store.ts";
import { setHidden } from "../../services/stats/hiding.ts";
import { sha256 } from "../../shared/contracts/digest.ts";
import { onlyRow, type Sql, transaction } from "../../shared/database/connect.ts";
import { bookmarkFile } from "../support/bookmarks.ts";
import { PUBLIC_URL, SHARED_PAGE, sampleKey } from "./fixture.ts";

export type Send = (
  site: string | undefined,
  method: string,
  path: string,
  body?: object | string,
) => Promise<Response>;

/** Reads whose answers depend on no date. */
export const READS: [site: string | undefined, path: string][] = [
  ...["alice", "bob", "banned"].flatMap((site) =>
    ["me", "keys", "rewebs", "imports"].map((area): [string, string] => [site, `/api/${area}`]),
  ),
  ["alice", "/api/rewebs?tag=SEA"],
  ["departed", "/api/rewebs"],
  ...[
    "/api/sites",
    `/api/url/info?url=${SHARED_PAGE}`,
    ...["alice", "bob", "banned", "departed"].map((site) => `/feed/${site}.example?format=json`),
    "/feed/alice.example?format=json&tag=sea",
    "/feed/domain?format=json&host=pages.example",
  ].map((path): [undefined, string] => [undefined, path]),
];

/** Sample data with one of everything that reweb keeps. */
export async function addSampleNetwork(sql: Sql, send: Send): Promise<void> {
  async function write(...request: Parameters<Send>): Promise<{ id: string }> {
    const response = await send(...request);
    const text = await response.text();
    if (!response.ok) throw new Error(`${request.slice(1, 3).join(" ")} failed: ${text}`);
    return JSON.parse(text || "{}");
  }
  const reweb = (site: string, url: string, fields = {}) =>
    write(site, "POST", "/api/rewebs", { url, title: "Sample page", ...fields });

  for (const site of ["alice", "bob", "banned", "departed"]) {
    await addSite(sql, site);
    await write(site, "PATCH", "/api/me", { title: `${site} (sample)`, description: "Sample data", language: "en" });
  }
  const note = "A *sample* note: it's <b>3 < 5</b> & \\ more.\nMarées 🌊";
  await reweb("alice", `${SHARED_PAGE}?utm_source=sample`, { title: "Sample tides", note, tags: ["Sea", "sample"] });
  for (const site of ["bob", "banned", "departed"]) await reweb(site, SHARED_PAGE, { via: "https://alice.example" });
  await reweb("alice", "https://hidden.example/advert");
  const edited = await reweb("bob", "https://pages.example/edited");
  await write("bob", "PATCH", `/api/rewebs/${edited.id}`, { note: "An edited sample" });
  await write("bob", "DELETE", `/api/rewebs/${(await reweb("bob", "https://pages.example/deleted")).id}`);
  const file = bookmarkFile(["https://old.example/1", "https://old.example/2"]);
  await write("bob", "POST", `/api/imports/${(await write("bob", "POST", "/api/imports", file)).id}/publish`);
  await write("departed", "DELETE", "/api/me");
  await ban(sql, "banned.example", "A sample ban");
  await setHidden(sql, "hidden.example", true);
}

async function addSite(sql: Sql, site: string): Promise<void> {
  const { api_key } = await joinWithoutProof(sql, `${site}.example`, { publicUrl: PUBLIC_URL });
  await transaction(sql, async (tx) => {
    const { site_id } = onlyRow(
      await tx`
        update identity.keys set digest = ${sha256(sampleKey(site))} where digest = ${sha256(api_key)} returning site_id`,
    );
    await emitKeysChanged(tx, site_id);
  });
}
