const OUT_OF_STEP = "The server did not understand the extension. Check its address, or update the extension.";
export const REWEB_DELETED = "This reweb was deleted. To share the page again, click the reweb button on it.";

/** The server words these refusals for programmers. Its other messages suit a visitor as they are. */
const VISITOR_WORDING = new Map([
  ["key_invalid", "The server does not know this key."],
  ["key_missing", "The server did not get your key. Set up reweb again."],
  ["scope_insufficient", "Your key is not allowed to do this."],
  ["reweb_unknown", REWEB_DELETED],
  ["claim_invalid", "This tag was used already, or is more than 7 days old. Start again to get a new one."],
  ["blocked", "The operator of this server has blocked this page, so it cannot be shared here."],
  ["outcome_unknown", "The server could not confirm this."],
  ["route_unknown", OUT_OF_STEP],
  ["method_not_allowed", OUT_OF_STEP],
  ["json_invalid", OUT_OF_STEP],
  ["body_invalid", OUT_OF_STEP],
  ["parameter_invalid", OUT_OF_STEP],
]);

export function visitorWording(code: string, detail: string): string {
  return VISITOR_WORDING.get(code) ?? detail;
}
