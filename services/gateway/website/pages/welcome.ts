import { h } from "hastscript";
import type { z } from "zod";
import type { verification } from "../../../../shared/contracts/identity.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { catchProblem } from "../api-client.ts";
import { copyable } from "../components/forms.ts";
import { joinSteps } from "../components/navigation.ts";
import { shareForm } from "../components/share-form.ts";
import { pluralize } from "../components/text.ts";
import { type Context, type Page, readQuery } from "../context.ts";
import { localPath, withQuery } from "../paths.ts";
import { shownName } from "../readable-host.ts";
import { valuesFromPath } from "../share-values.ts";

export type Verification = z.output<typeof verification>;

export function welcomePath(siteUrl: string): string {
  return withQuery("/welcome", { site: siteUrl });
}

/** What the check of this site gave, while the browser is still signed in with it. An empty `site` stands for any. */
export function latestWelcome({ cookies }: Context, site: string): Verification | undefined {
  const welcome = cookies.get("welcome");
  if (!welcome || welcome.api_key !== cookies.get("key")?.api_key) return undefined;
  // The check may have turned http into https.
  return !site || [site, site.replace(/^http:/, "https:")].includes(welcome.site_url) ? welcome : undefined;
}

export async function showWelcome(context: Context): Promise<Page> {
  const welcome = latestWelcome(context, readQuery(context)("site"));
  if (!welcome) return keyGonePage("Your key is no longer shown here. A signed-in browser can make another.");

  const me = await catchProblem(context.api.get("/api/me"));
  if (me instanceof Problem && me.status === 401) return keyGonePage("The key that was shown here has been revoked.");
  return welcomePage(context, welcome, localPath(context.cookies.get("next") ?? ""));
}

function keyGonePage(explanation: string): Page {
  const keys = h("a.button", { href: "/settings/keys" }, "Go to your keys");
  return { title: "Welcome", main: [h("h1", "Welcome"), h("p.lead", explanation), h("p.buttons", keys)] };
}

export function welcomePage(context: Context, welcome: Verification, next: string): Page {
  const { site_url, api_key, feed_url, revoked_keys } = welcome;
  const values = valuesFromPath(next);
  const onward = h("a.button.quiet", { href: next || "/share" }, next ? "Go on where you were" : "Share a page");
  return {
    title: "Welcome",
    main: [
      joinSteps(2),
      h("h1", "Welcome, ", h("em", shownName(site_url))),
      h("p.lead", "Your site is proven, and this browser is signed in. You may take the tag down again."),
      revoked_keys > 0 ? h("p.notice", `This revoked ${pluralize(revoked_keys, "earlier key")}.`) : undefined,
      h("h2", "Your key"),
      h("p", h("strong", "It is shown only here, for half an hour."), " Keep it in your password manager."),
      copyable("your key", api_key),
      h("h2", "Your feed"),
      h("p", "Link to it from your website, so that people can follow you in any feed reader."),
      copyable("your feed's address", feed_url),
      h("h2", "Your timeline"),
      h("p", "Follow people, and the front page shows what they share. Your feed reader's list can find them for you."),
      h("p.buttons", h("a.button", { href: "/" }, "Find people to follow")),
      h("h2", "Reweb with one click"),
      h("p", "The browser extension shares the page that you are reading. It asks for your key, so copy that first."),
      h("p.buttons", h("a.button.quiet", { href: "/extension" }, "Get the extension"), values ? undefined : onward),
      values && h("section", h("h2", "The page that you were sharing"), shareForm(context, values)),
    ],
  };
}
