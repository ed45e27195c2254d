import type { PageParts } from "../key-parts.ts";
import { withoutTrackers } from "../trackers.ts";
import { version1 } from "../version-1/rules.ts";
import { withAddressFormsJoined } from "./address-forms.ts";
import { routeIn } from "./fragments.ts";
import { withKeptParameters } from "./kept-parameters.ts";
import { isTracker, withoutAccessCodes } from "./parameter-names.ts";
import { unwrap, withoutEntities, withoutSharerInPath } from "./repairs.ts";

export const version2 = {
  // The keep-lists come before the trackers, because some of them know a site by its trackers.
  cleanOnce: (url: URL) =>
    withoutEntities(url) ??
    unwrap(url) ??
    withKeptParameters(url) ??
    version1.cleanOnce(url) ??
    withoutTrackers(url, isTracker) ??
    withoutSharerInPath(url),
  routeIn,
  withSiteRules: (page: PageParts) => withAddressFormsJoined(version1.withSiteRules(withoutAccessCodes(page))),
};
