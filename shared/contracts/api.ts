import type { DataService } from "../service/names.ts";
import { discoveryApi } from "./discovery.ts";
import { feedApi } from "./feed.ts";
import { feedReaderApi } from "./feed-readers.ts";
import { followApi } from "./follows.ts";
import { identityApi } from "./identity.ts";
import { importApi } from "./imports.ts";
import { ingestApi } from "./ingest.ts";
import { instanceApi } from "./instance.ts";
import { keyApi } from "./keys.ts";
import type { Operation } from "./operation.ts";
import { permalinkApi } from "./permalinks.ts";
import { reportApi } from "./reports.ts";
import { sourceApi } from "./sources.ts";
import { statsApi } from "./stats.ts";
import { tagApi } from "./tags.ts";
import { webmentionApi } from "./webmentions.ts";

/** Every public route, by the service that answers it. */
export const API: Record<DataService, Record<string, Operation>> = {
  identity: { ...identityApi, ...keyApi, ...followApi, ...instanceApi },
  ingest: { ...ingestApi, ...tagApi, ...webmentionApi, ...importApi, ...sourceApi, ...feedReaderApi, ...reportApi },
  stats: statsApi,
  feed: { ...feedApi, ...discoveryApi, ...permalinkApi },
};
