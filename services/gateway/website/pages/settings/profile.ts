import { h } from "hastscript";
import { profileChanges } from "../../../../../shared/contracts/identity.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../../shared/contracts/records.ts";
import { feedUrl } from "../../../../../shared/links/feed-url.ts";
import { attempt } from "../../api-client.ts";
import { ADDRESS, button, copyable, field, postForm } from "../../components/forms.ts";
import { type Answer, type Context, formOf, member, type Page, type Routes } from "../../context.ts";
import { settingsPage } from "./section.ts";

function profilePage(context: Context, values: Record<string, string | null>, problem?: Problem): Page {
  const input = (label: string, name: string, options: object = {}) =>
    field(label, name, { value: values[name] ?? "", ...options });
  return settingsPage(
    "/settings",
    problem,
    h("h2", "Profile"),
    postForm(
      "/settings",
      {},
      input("Title", "title", { hint: "The name of your feed. Without one, it is your site's address." }),
      input("Description", "description", { rows: 3 }),
      input("Picture", "image_url", { ...ADDRESS, hint: "An image's address. Feed readers show it beside your feed." }),
      h(
        "div.pair",
        input("Language", "language", { hint: "Such as en or pt-BR.", autoCapitalize: "none" }),
        input("Copyright", "copyright", { hint: "For your notes." }),
      ),
      h("p.buttons", button("Save profile")),
    ),
    h("section", [
      h("h2", "Your feed"),
      copyable("your feed's address", feedUrl(context.publicUrl, member(context).site_url)),
    ]),
  );
}

async function show(context: Context): Promise<Page> {
  member(context);
  return profilePage(context, await context.api.get<Profile>("/api/me"));
}

async function save(context: Context): Promise<Answer> {
  member(context);
  const form = await formOf(context);
  const values = Object.fromEntries(Object.keys(profileChanges.shape).map((name) => [name, form(name)]));
  const saved = await attempt(context.api.send("PATCH", "/api/me", values));
  return saved instanceof Problem ? profilePage(context, values, saved) : { redirect: "/settings?done=saved" };
}

export const profileRoutes: Routes = { "/settings": { GET: show, POST: save } };
