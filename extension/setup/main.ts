import type { State } from "../core/state.ts";
import { watchState } from "../core/storage.ts";
import { type Child, fill, h } from "../ui/dom.ts";
import { connectView } from "./connect.ts";
import { connectedView } from "./connected.ts";
import { proofView } from "./proof.ts";
import { waitingView } from "./queue.ts";

/** A part of the page that is built again only when its facts change, so that typing and focus survive the rest. */
function part(): { element: HTMLElement; show(facts: unknown, build: () => Child[]): boolean } {
  const element = h("div", { className: "part" });
  let shown: string | undefined;
  return {
    element,
    show(facts, build) {
      const before = shown;
      shown = JSON.stringify(facts);
      if (shown !== before) fill(element, ...build());
      return before !== undefined && shown !== before;
    },
  };
}

async function start(): Promise<void> {
  const preset: { server?: string } = await (await fetch("preset.json")).json();
  const step = part();
  const waiting = part();

  function stepView({ account, joining, showCounts }: State): Child[] {
    if (account && !account.revoked) return connectedView(account, showCounts);
    return joining ? proofView(joining) : connectView(account?.server ?? preset.server ?? "", account);
  }

  await watchState((state) => {
    const { account, joining, queue } = state;
    if (step.show([account, joining], () => stepView(state))) step.element.querySelector("h1")?.focus();
    const canSend = account !== null && !account.revoked;
    waiting.show([queue, canSend], () => waitingView(queue, canSend));
  });
  const logo = h("img", { src: "icons/128.png", alt: "", width: 36, height: 36 });
  document.body.append(h("header", {}, logo, "reweb"), h("main", {}, step.element, waiting.element));
}

void start();
