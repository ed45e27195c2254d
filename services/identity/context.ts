import type { InstanceInfo } from "../../shared/contracts/instance.ts";
import type { Sql } from "../../shared/database/connect.ts";
import type { Spend } from "../../shared/database/quotas.ts";
import type { Fetcher } from "../../shared/outbound/fetcher.ts";
import type { Share } from "../../shared/service/async/share.ts";
import type { SiteQueue } from "./site-queue.ts";

/** What identity's routes share. */
export interface Identity {
  sql: Sql;
  fetcher: Fetcher;
  spend: Spend;
  publicUrl: string;
  instance: InstanceInfo;
  /** For reads that need no key and may touch many rows. */
  costlyReads: Share;
  /** Where a site's writes wait for each other, without holding a connection. */
  writeQueue: SiteQueue;
  /** Call after a commit, so that its events are published at once. */
  wakeRelay(): void;
}
