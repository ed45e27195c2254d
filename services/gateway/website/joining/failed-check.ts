import { h } from "hastscript";
import { type Attempt, Problem } from "../../../../shared/contracts/problem.ts";
import { withContactLinks } from "../components/contact.ts";
import { errorNotice } from "../components/forms.ts";
import type { CookieJar } from "../cookies.ts";
import { inVisitorsWords } from "../visitors-words.ts";
import type { Claim } from "./claims.ts";

/** Returns whether the next page can show it. A refusal that asks for a wait is not kept, since it is soon untrue. */
export function rememberFailure(cookies: CookieJar, { claim }: Claim, problem: Problem): boolean {
  const { status, code, message, tried } = problem;
  if (status !== 403 && status !== 409 && status !== 422) return false;
  return cookies.set("failed", { claim, status, code, message, tried });
}

export function latestFailure(cookies: CookieJar, { claim }: Claim): Problem | undefined {
  const failed = cookies.get("failed");
  if (failed?.claim !== claim) return undefined;
  return new Problem(failed.status, failed.code, failed.message).withTried(failed.tried);
}

/** One sentence, and then what was found in each place. */
export function failedCheck(problem: Problem | undefined, sentence: string) {
  if (!problem?.tried) return errorNotice(problem);
  return h("div", { role: "alert" }, h("p.notice.error", sentence), triedList(problem.tried));
}

export function triedList(tried: Attempt[]) {
  const places = tried.map(({ place, found, advice }) =>
    h(
      "li",
      h("strong", `${place}. `),
      inVisitorsWords(found),
      advice && h("p", withContactLinks(inVisitorsWords(advice))),
    ),
  );
  return h("ul.tried", places);
}
