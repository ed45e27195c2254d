import { h } from "hastscript";
import type { z } from "zod";
import type { verification } from "../../../../shared/contracts/identity.ts";
import { copyable } from "../components/forms.ts";
import { joinSteps } from "../components/navigation.ts";
import { shareForm } from "../components/share-form.ts";
import { pluralize } from "../components/text.ts";
import type { Page } from "../context.ts";
import { shownName } from "../readable-host.ts";
import { valuesFromPath } from "../share-values.ts";

export type Verification = z.output<typeof verification>;

export function welcomePage({ site_url, api_key, feed_url, revoked_keys }: Verification, next: string): Page {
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
      h("p", h("strong", "It is shown only this once."), " Keep it in your password manager."),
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
      values && h("section", h("h2", "The page that you were sharing"), shareForm(values, true)),
    ],
  };
}
