import type { z } from "zod";
import type { registration } from "../../shared/contracts/identity.ts";
import { Problem } from "../../shared/contracts/problem.ts";
import type { Profile } from "../../shared/contracts/records.ts";
import { send, unreachable } from "../core/api.ts";
import { sendCommand } from "../core/messages.ts";
import { parseServer } from "../core/server-address.ts";
import type { Account } from "../core/state.ts";
import { type Child, errorLine, field, form, h } from "../ui/dom.ts";
import { addressInput, card, pageHeading } from "./components.ts";

async function connect(server: string, key: string): Promise<void> {
  if (!/^[!-~]+$/.test(key)) {
    throw new Problem(422, "key_invalid", "That is not a key. Paste the one that you got when you joined.");
  }
  const { body } = await send<Profile>({ server, key }, "GET", "/api/me");
  if (typeof body.site_url !== "string") throw unreachable(server);
  await sendCommand("setAccount", { server, key, siteUrl: body.site_url, feedUrl: body.feed_url });
}

async function register(server: string, site_url: string): Promise<void> {
  const { body } = await send<z.output<typeof registration>>({ server }, "POST", "/api/register", { site_url });
  const { tag, token, claim } = body;
  if (typeof claim !== "string") throw unreachable(server);
  await sendCommand("setJoining", {
    server,
    siteUrl: body.site_url,
    tag,
    token,
    claim,
    alreadyJoined: body.already_joined,
  });
}

/** The first step: a server, and then a key or a website. `revoked` is the account whose key stopped working. */
export function connectView(suggestedServer: string, revoked: Account | null): Child[] {
  const server = addressInput("server", "https://reweb.example", suggestedServer);
  const key = h("input", { id: "key", type: "password", autocomplete: "off" });
  const site = addressInput("site", "https://you.example", revoked?.siteUrl);

  function connectForm(label: string, input: HTMLElement, action: (server: string) => Promise<void>): HTMLElement {
    const { line, run } = errorLine();
    const submit = h("div", {}, h("button", { className: "primary" }, label));
    return form(() => run(() => action(parseServer(server.value))), input, line, submit);
  }

  return [
    pageHeading(revoked ? "Set up reweb again" : "Set up reweb"),
    revoked
      ? h("p", { className: "notice" }, "Your key no longer works. Give another, or prove your website again.")
      : h("p", { className: "lead" }, "Share the page that you are reading to your own website’s feed, in one click."),
    field("Server", server, "the reweb that you use"),
    h(
      "div",
      { className: "pair" },
      card(
        "I have a key",
        h("p", {}, "You got it when you joined. It stays in this browser."),
        connectForm("Connect", field("Key", key), (address) => connect(address, key.value.trim())),
      ),
      card(
        "I am new, or lost my key",
        h("p", {}, "Your website is your account. You prove it with one tag."),
        connectForm("Join", field("Your website", site), (address) => register(address, site.value)),
      ),
    ),
  ];
}
