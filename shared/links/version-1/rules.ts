// Frozen, like everything in this folder. Later versions build on it; rules.test.ts holds it to the release's outputs.
import { withoutTrackers } from "../trackers.ts";
import { withSiteRules } from "./known-sites.ts";
import { isTracker } from "./tracker-names.ts";
import { unwrap } from "./wrappers.ts";

const VIEWER_POSITION = /^(?:page|zoom|view|nameddest|search|t|xywh|line|char|slide|heading|scrollTo)=/;

export const version1 = {
  cleanOnce: (url: URL) => unwrap(url) ?? withoutTrackers(url, isTracker),
  routeIn: (fragment: string, _url: URL) =>
    /^!|[/=]/.test(fragment) && !VIEWER_POSITION.test(fragment) ? fragment.replace(/#.*/, "") : "",
  withSiteRules,
};
