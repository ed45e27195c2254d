import { sendCommand } from "../core/messages.ts";
import { type State, watchState } from "../core/state.ts";
import { type Child, h, setChildren } from "../ui/dom.ts";
import { connectView } from "./connect.ts";
import { connectedView } from "./connected.ts";
import { proofView } from "./proof.ts";
import { queueMessages, queueView } from "./queue.ts";

/** A part of the page that is rebuilt only when its inputs change, so other updates keep its text and focus. */
function region(): { element: HTMLElement; show(inputs: unknown, build: () => Child[]): boolean } {
  const element = h("div", { className: "part" });
  let shown: string | undefined;
  return {
    element,
    show(inputs, build) {
      const before = shown;
      shown = JSON.stringify(inputs);
      if (shown !== before) setChildren(element, ...build());
      return before !== undefined && shown !== before;
    },
  };
}

async function start(): Promise<void> {
  const preset: { server?: string } = await (await fetch("preset.json")).json();
  const step = region();
  const queueRegion = region();
  const waiting = h("div", { className: "waiting-list" }, queueRegion.element, queueMessages);

  function stepView(state: State): Child[] {
    const { account, joining, showCounts } = state;
    if (account && !account.revoked) return connectedView(account, showCounts, waiting);
    return joining ? proofView(joining, waiting) : connectView(state, waiting, preset.server);
  }

  await watchState((state) => {
    const { account, joining, queue } = state;
    if (step.show([account, joining], () => stepView(state))) step.element.querySelector("h1")?.focus();
    const canSend = account !== null && !account.revoked;
    queueRegion.show([queue, canSend], () => queueView(queue, canSend));
  });
  const logo = h("img", { src: "icons/128.png", alt: "", width: 36, height: 36 });
  document.body.append(h("header", {}, logo, "reweb"), h("main", {}, step.element));
  await sendCommand("refreshAccount");
}

void start();
