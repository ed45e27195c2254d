import { h } from "hastscript";
import type { Permalink } from "../../../../shared/contracts/permalinks.ts";
import { Problem } from "../../../../shared/contracts/problem.ts";
import { catchProblem, optional, pathWithId } from "../api-client.ts";
import { button, errorNotice, field, postForm, URL_INPUT } from "../components/forms.ts";
import { shownTitle } from "../components/text.ts";
import { type Context, type Fields, type Page, type PageResult, type Routes, readForm, readQuery } from "../context.ts";
import { conversationPath, localPath, withParameters } from "../paths.ts";
import { shownName } from "../readable-host.ts";

/** A report is of one reweb if it has an `id`, and otherwise of the page at `url`. */
interface ReportValues {
  id: string;
  url: string;
  reason: string;
  /** The page to go back to. */
  next: string;
}

function valuesIn(fields: Fields): ReportValues {
  return { id: fields("id"), url: fields("url"), reason: fields("reason"), next: localPath(fields("next")) };
}

async function describeReweb({ api }: Context, id: string) {
  const reweb = await optional(api.get<Permalink>(pathWithId("/api/permalinks", id)));
  if (!reweb) return undefined;

  const title = h("a", { href: `/r/${id}` }, h("bdi", shownTitle(reweb)));
  return h("p.lead", title, `, rewebbed by ${shownName(reweb.author.site_url)}.`);
}

async function reportPage(context: Context, { id, url, reason, next }: ReportValues, problem?: Problem): Promise<Page> {
  const title = id ? "Report a reweb" : "Report a page";
  const hint = "Only the person who runs this website reads it. It does not say who you are, unless you write that.";
  return {
    title,
    problem,
    main: [
      h("h1", title),
      id ? await describeReweb(context, id) : undefined,
      errorNotice(problem, "Not sent."),
      postForm("/report", { id, next }, [
        id ? undefined : field("The page's address", "url", { ...URL_INPUT, value: url, required: true }),
        field("What is wrong with it?", "reason", { hint, value: reason, rows: 5, required: true }),
        h("p.buttons", button("Send the report")),
      ]),
    ],
  };
}

function show(context: Context): Promise<Page> {
  return reportPage(context, { ...valuesIn(readQuery(context)), reason: "" });
}

async function submit(context: Context): Promise<PageResult> {
  const values = valuesIn(readForm(context));
  // A blank address gets the message about links, which is in a visitor's words.
  const report = { id: values.id, url: values.url || " ", reason: values.reason };
  const result = await catchProblem(context.api.send("POST", "/api/reports", report));
  if (result instanceof Problem) return reportPage(context, values, result);

  const reported = values.id ? pathWithId("/r", values.id) : conversationPath(values.url);
  return { redirect: withParameters(values.next || reported, { done: "reported" }) };
}

export const reportRoutes: Routes = { "/report": { GET: show, POST: submit } };
