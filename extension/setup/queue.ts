import { sendCommand } from "../core/messages.ts";
import type { QueuedReweb } from "../core/state.ts";
import { button, type Child, errorLine, h, link } from "../ui/dom.ts";
import { card } from "./components.ts";

export function queueView(queue: QueuedReweb[], canSend: boolean): Child[] {
  if (queue.length === 0) return [];
  const { line, run } = errorLine();
  const items = queue.map(({ id, url, title, trouble }) => {
    const remove = button("Remove", () => run(() => sendCommand("withdraw", id)));
    remove.ariaLabel = `Remove ${title ?? url}`;
    const why = trouble && h("p", { className: "hint" }, `${trouble.refused ? "Refused. " : ""}${trouble.detail}`);
    return h("li", {}, h("div", {}, link(url, title ?? url), canSend && why), remove);
  });
  const next = canSend
    ? h(
        "div",
        {},
        button("Send now", () => run(() => sendCommand("sendNow"))),
      )
    : h("p", {}, "These go to the site that you connect next.");
  return [card(`${queue.length} waiting to be sent`, h("ul", { className: "queue" }, ...items), line, next)];
}
