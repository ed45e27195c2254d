import type { InstanceInfo } from "../../shared/contracts/instance.ts";
import { hasCode, send } from "../core/api.ts";
import { fetchInstance } from "../core/instance.ts";
import { sendCommand } from "../core/messages.ts";
import { type PastedCode, parseInvite, parsePairing } from "../core/pasted.ts";
import { parseServer } from "../core/server-address.ts";
import type { State } from "../core/state.ts";
import { type Child, errorLine, field, form, h, setChildren, setText } from "../ui/dom.ts";
import { addressInput, card, pageHeading, privacyLink } from "./components.ts";

/** The first step: a server, and then a key, a code or a website. An account here is one whose key stopped working. */
export function connectView(
  { account: revoked, earlierJoinings: [begun] }: State,
  waiting: Child,
  presetServer = "",
): Child[] {
  const server = addressInput("server", "https://reweb.example", begun?.server ?? revoked?.server ?? presetServer);
  const key = h("input", { id: "key", type: "password", autocomplete: "off" });
  const site = addressInput("site", "https://you.example", begun?.siteUrl ?? revoked?.siteUrl);
  const invite = h("input", { id: "invite", autocomplete: "off", spellcheck: false });
  const inviteField = field("Invite", invite, "its link or code, if you have one");
  const whoMayJoin = h("p", { className: "notice", role: "status" });
  const privacy = h("p", { className: "hint" });

  function serverFor(pasted: PastedCode | undefined): string {
    if (pasted?.server) server.value = pasted.server;
    return parseServer(server.value);
  }

  async function connect(): Promise<void> {
    const pairing = parsePairing(key.value);
    if (pairing) await sendCommand("useCode", serverFor(pairing), pairing.code);
    else await sendCommand("useKey", parseServer(server.value), key.value.trim());
  }

  async function join(): Promise<void> {
    const pasted = parseInvite(invite.value);
    const address = serverFor(pasted);
    try {
      await (pasted
        ? sendCommand("register", address, site.value, pasted.code)
        : sendCommand("register", address, site.value));
    } catch (error) {
      if (hasCode(error, "invite_required") || hasCode(error, "joining_closed")) await describeServer();
      if (hasCode(error, "invite_required")) inviteField.hidden = false;
      throw error;
    }
  }

  /** Throws if the server's field holds no address. An invite's link there is split into the server and the code. */
  async function describeServer(): Promise<void> {
    const pasted = parseInvite(server.value);
    if (pasted?.server) invite.value = pasted.code;
    const address = serverFor(pasted);
    const typed = server.value;

    const instance = await fetchInstance(send, address);
    if (server.value !== typed) return;
    setText(whoMayJoin, instance ? joiningRule(instance) : "");
    setChildren(privacy, instance && privacyLink(address));
    inviteField.hidden = instance?.joining !== "invite" && invite.value === "";
  }

  // A wrong address is reported when a form is sent.
  const describeIfPossible = () => describeServer().catch(() => {});
  server.addEventListener("change", describeIfPossible);
  void describeIfPossible();

  return [
    pageHeading(revoked ? "Set up reweb again" : "Set up reweb"),
    revoked
      ? h(
          "p",
          { className: "notice" },
          "Your key no longer works. Give a code or another key, or prove your website again.",
        )
      : h("p", { className: "lead" }, "Share the page that you are reading to your own website’s feed, in one click."),
    waiting,
    field("Server", server, "the address where you use reweb"),
    h(
      "div",
      { className: "pair" },
      card(
        "I am a member",
        h("p", {}, "Get a code on the website, in Settings, under Keys. A key works too, and stays in this browser."),
        stepForm("Connect", "Connecting…", connect, field("Key", key, "or a code, or its link")),
      ),
      card(
        "I am new, or lost my key",
        h("p", {}, "Your website is your account. You prove it with one tag."),
        whoMayJoin,
        stepForm("Join", "Joining…", join, field("Your website", site), inviteField),
      ),
    ),
    privacy,
  ];
}

function stepForm(label: string, busyLabel: string, action: () => Promise<void>, ...fields: Child[]): HTMLElement {
  const { line, run } = errorLine();
  const submit = h("button", { className: "primary" }, label);
  return form(() => run(action, submit, busyLabel), ...fields, line, h("div", {}, submit));
}

function joiningRule({ name, contact, joining }: InstanceInfo): string {
  if (joining === "open") return "";
  const rule = joining === "invite" ? `Joining ${name} takes an invite.` : `${name} is not taking new members.`;
  const ask = contact ? ` To ask its operator: ${contact}` : "";
  return `${rule} A member who lost their key can still prove their site again.${ask}`;
}
