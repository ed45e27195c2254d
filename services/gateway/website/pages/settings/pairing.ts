import { h } from "hastscript";
import { PAIRING_MINUTES } from "../../../../../shared/contracts/keys.ts";
import { button, copyable, field, postForm } from "../../components/forms.ts";
import { qrCode } from "../../components/qr-code.ts";
import type { Fields } from "../../context.ts";

export const PAIRING_PATH = "/settings/keys/pair";

const LASTS = `It works once, within ${PAIRING_MINUTES} minutes. Show it to nobody else.`;

export function scopeChoice(scope: "full" | "share", typed: Fields | undefined, label: string, detail: string) {
  return h("label.choice", [
    h("input", { type: "checkbox", name: "scope", value: scope, checked: typed?.("scope") === scope }),
    h("span", label, " ", h("span.source", detail)),
  ]);
}

export function pairingForm(typed?: Fields) {
  const fullAccess = "Otherwise it can only read, share and edit your rewebs.";
  return h("section", [
    h("h2", "Connect a phone or the extension"),
    h("p", "It gets a key of its own, which you never have to type."),
    postForm(
      PAIRING_PATH,
      {},
      field("Its name, if you like", "device", { value: typed?.("device") }),
      scopeChoice("full", typed, "Give it full access", fullAccess),
      h("p.buttons", [
        button("Show a QR code", { name: "for", value: "phone" }),
        button("Get a code for the extension", { className: "quiet", name: "for", value: "extension" }),
      ]),
    ),
  ]);
}

export function phonePanel(url: string) {
  const onlyOnThisComputer = /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(url).hostname);
  return h("div.panel", [
    h("h2", "Scan this with your phone"),
    h("p", LASTS),
    qrCode(url, "A QR code of the link below"),
    onlyOnThisComputer
      ? h("p.notice", "This reweb's address works only on this computer, so a phone cannot open it.")
      : undefined,
    h("p", "Or open this link in the browser that you want to sign in."),
    copyable("the link", url),
  ]);
}

export function extensionPanel(code: string) {
  return h("div.panel", [h("h2", "Paste this code into the extension"), h("p", LASTS), copyable("the code", code)]);
}
