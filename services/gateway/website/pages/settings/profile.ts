import { h } from "hastscript";
import { profileChanges } from "../../../../../shared/contracts/identity.ts";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../../shared/contracts/records.ts";
import { feedUrl } from "../../../../../shared/links/site.ts";
import { catchProblem } from "../../api-client.ts";
import { button, copyable, field, postForm, URL_INPUT } from "../../components/forms.ts";
import { changedWebmentions, webmentionsChoice } from "../../components/webmentions.ts";
import { type Context, type PageResult, readForm, requireSession } from "../../context.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings";

const TEXT_FIELDS = profileChanges.omit({ webmentions: true }).keyof().options;

type TextField = (typeof TEXT_FIELDS)[number];

function profileView(context: Context, profile: Partial<Profile>, problem?: Problem): SectionView {
  const input = (label: string, name: TextField, options: object = {}) =>
    field(label, name, { value: profile[name] ?? "", ...options });
  return sectionView(
    problem,
    h("h2", "Profile"),
    postForm(
      PATH,
      {},
      input("Title", "title", { hint: "The name of your feed. Without one, it is your site's address." }),
      input("Description", "description", { rows: 3 }),
      input("Picture", "image_url", {
        ...URL_INPUT,
        hint: "An image's address. Feed readers show it beside your feed.",
      }),
      h(
        "div.pair",
        input("Language", "language", { hint: "Such as en or pt-BR.", autoCapitalize: "none" }),
        input("Copyright", "copyright", { hint: "For your notes." }),
      ),
      webmentionsChoice(profile.webmentions ?? true, readForm(context)),
      h("p.buttons", button("Save profile")),
    ),
    h("section", [
      h("h2", "Your feed"),
      copyable("your feed's address", feedUrl(context.publicUrl, requireSession(context).site_url)),
    ]),
  );
}

async function show(context: Context): Promise<SectionView> {
  requireSession(context);
  return profileView(context, await context.api.get<Profile>("/api/me"));
}

async function save(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const form = await readForm(context);
  const profile = Object.fromEntries(TEXT_FIELDS.map((name) => [name, form(name)]));
  const changes = { ...profile, webmentions: changedWebmentions(form) };
  const saved = await catchProblem(context.api.send("PATCH", "/api/me", changes));
  return saved instanceof Problem ? profileView(context, profile, saved) : { redirect: `${PATH}?done=saved` };
}

export const profileSection: Section = {
  label: "Profile",
  path: PATH,
  position: 10,
  routes: { [PATH]: { GET: show, POST: save } },
};
