import { type Child, h } from "hastscript";
import { Problem } from "../../../../../shared/contracts/problem.ts";
import type { Profile } from "../../../../../shared/contracts/records.ts";
import { feedUrl } from "../../../../../shared/links/site.ts";
import { catchProblem } from "../../api-client.ts";
import { button, copyable, field, postForm, URL_INPUT } from "../../components/forms.ts";
import { externalLink } from "../../components/text.ts";
import { changedWebmentions, webmentionsChoice } from "../../components/webmentions.ts";
import { type Context, type PageResult, readForm, requireSession } from "../../context.ts";
import { editedElsewhere, newerTexts, planEdit, refuseLongTitle, type Texts } from "../../forms/edits.ts";
import { type Section, type SectionView, sectionView } from "./section.ts";

const PATH = "/settings";

const LABELS = {
  title: "Title",
  description: "Description",
  image_url: "Picture",
  language: "Language",
  copyright: "Copyright",
};

type Name = keyof typeof LABELS;

interface ProfileForm {
  texts: Texts<Name>;
  /** See forms/edits.ts. */
  before: string;
  /** Absent if it could not be read. */
  saved?: Profile;
}

function textsFrom(read: (name: Name) => string | null): Texts<Name> {
  const names = Object.keys(LABELS) as Name[];
  return Object.fromEntries(names.map((name) => [name, read(name) ?? ""])) as Texts<Name>;
}

function formFor(saved: Profile): ProfileForm {
  const texts = textsFrom((name) => saved[name]);
  return { texts, before: JSON.stringify(texts), saved };
}

function profileView(context: Context, { texts, before, saved }: ProfileForm, problem?: Problem, notice?: Child) {
  const input = (name: Name, options: object) => field(LABELS[name], name, { value: texts[name], ...options });
  return sectionView(
    problem,
    notice,
    h("h2", "Profile"),
    postForm(
      PATH,
      { before },
      input("title", { hint: "The name of your feed. Without one, it is your site's address." }),
      input("description", { rows: 3 }),
      input("image_url", { ...URL_INPUT, hint: "An image's address. Feed readers show it beside your feed." }),
      saved?.image_url && h("p.hint", externalLink(saved.image_url, "Open the saved picture"), " to check it."),
      h(
        "div.pair",
        input("language", { hint: "Such as en or pt-BR.", autoCapitalize: "none" }),
        input("copyright", { hint: "For your notes." }),
      ),
      webmentionsChoice(saved?.webmentions ?? true, readForm(context)),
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
  return profileView(context, formFor(await context.api.get<Profile>("/api/me")));
}

/** The API would take `me.png` for the name of a host. */
function refuseBareFileName(picture = "", siteUrl: string): void {
  const file = picture.trim();
  if (file === "" || /^https?:|^[^/]+\.[^/]+\/./i.test(file)) return;
  const example = `${siteUrl}/${file.replace(/^\.?\//, "")}`;
  throw new Problem(422, "link_invalid", `Give the picture's whole address, such as ${example}`);
}

async function saveChanges(context: Context, typed: ProfileForm): Promise<PageResult<SectionView>> {
  const current = formFor(await context.api.get<Profile>("/api/me"));
  const { changes, newer, merged } = planEdit(typed.before, typed.texts, current.texts);
  if (newer) return profileView(context, { ...current, texts: merged }, editedElsewhere(), newerTexts(newer, LABELS));

  refuseLongTitle(changes.title);
  refuseBareFileName(changes.image_url, requireSession(context).site_url);
  await context.api.send("PATCH", "/api/me", { ...changes, webmentions: changedWebmentions(readForm(context)) });
  return { redirect: `${PATH}?done=saved` };
}

async function save(context: Context): Promise<PageResult<SectionView>> {
  requireSession(context);
  const form = readForm(context);
  const typed = { texts: textsFrom(form), before: form("before") };
  const result = await catchProblem(saveChanges(context, typed));
  return result instanceof Problem ? profileView(context, typed, result) : result;
}

export const profileSection: Section = {
  tab: "Profile",
  label: "Profile",
  path: PATH,
  position: 10,
  routes: { [PATH]: { GET: show, POST: save } },
};
