import { Problem } from "../../../shared/contracts/problem.ts";

export function siteUnknown(name: string): Problem {
  return new Problem(404, "site_unknown", `${name} is not a member. Check the address; www. is part of it.`);
}

export function siteGone(name: string): Problem {
  return new Problem(410, "site_gone", `${name} is no longer a member. Stop following this feed.`);
}

export function cursorInvalid(): Problem {
  return new Problem(422, "cursor_invalid", "This cursor is not one that this feed gave. Leave it out to start again.");
}
