import { ask } from "../core/messages.ts";
import type { Entry } from "../core/state.ts";
import { button, type Child, errorLine, h, link } from "../ui/dom.ts";
import { card } from "./components.ts";

export function waitingView(queue: Entry[], canSend: boolean): Child[] {
  if (queue.length === 0) return [];
  const { line, attempt } = errorLine();
  const items = queue.map(({ id, url, title, trouble }) => {
    const remove = button("Remove", () => attempt(() => ask("withdraw", id)));
    remove.ariaLabel = `Remove ${title ?? url}`;
    const why = trouble && h("p", { className: "hint" }, `${trouble.refused ? "Refused. " : ""}${trouble.detail}`);
    return h("li", {}, h("div", {}, link(url, title ?? url), canSend && why), remove);
  });
  const next = canSend
    ? h(
        "div",
        {},
        button("Send now", () => attempt(() => ask("sendNow"))),
      )
    : h("p", {}, "These go to the site that you connect next.");
  return [card(`${queue.length} waiting to be sent`, h("ul", { className: "queue" }, ...items), line, next)];
}
