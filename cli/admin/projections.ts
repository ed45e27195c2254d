import { feedFollows } from "../../services/feed/projections/follows.ts";
import { feedFromIngest } from "../../services/feed/projections/items.ts";
import { feedFromIdentity } from "../../services/feed/projections/sites.ts";
import { feedFromStats } from "../../services/feed/projections/trending.ts";
import { ingestFromIdentity } from "../../services/ingest/projections/sites.ts";
import { statsFromIngest } from "../../services/stats/projections/counts.ts";

/** Each service's projections, in the order in which they are rebuilt. */
export const PROJECTIONS = {
  ingest: [ingestFromIdentity],
  stats: [statsFromIngest],
  feed: [feedFromIdentity, feedFollows, feedFromStats, feedFromIngest],
};
