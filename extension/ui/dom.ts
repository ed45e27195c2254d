import { errorMessage } from "../core/api.ts";

export type Child = Node | string | false | null | undefined;

/** An element. Strings become text, and never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return setChildren(Object.assign(document.createElement(tag), properties), ...children);
}

export function setChildren<Parent extends Element>(parent: Parent, ...children: Child[]): Parent {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
  return parent;
}

/** Sets the text only if it differs, so that a screen reader does not repeat it. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function button(label: string, onclick: () => unknown, className = ""): HTMLButtonElement {
  return h("button", { type: "button", className, onclick }, label);
}

/** Only a web address becomes a link, whatever a server sent. */
export function link(href: string, text: string): Node {
  if (!/^https?:\/\//.test(href)) return h("span", {}, text);
  return h("a", { href, target: "_blank", rel: "noreferrer" }, text);
}

export function field(label: string, control: HTMLInputElement | HTMLTextAreaElement, hint?: string): HTMLElement {
  const id = `${control.id}-hint`;
  if (hint) control.setAttribute("aria-describedby", id);
  const caption = h("label", { htmlFor: control.id }, label);
  return h("div", { className: "field" }, caption, hint && h("span", { id, className: "hint" }, hint), control);
}

/** An error line, with two ways to run one action at a time and show its failure on that line. */
export function errorLine() {
  const line = h("p", { className: "error", role: "alert" });
  let busy = false;

  /** Meanwhile `pressed` reads `busyLabel`. It is not disabled, since that would take the focus from it. */
  async function run(work: () => Promise<unknown>, pressed?: HTMLElement, busyLabel?: string): Promise<void> {
    if (busy) return;
    busy = true;
    const label = pressed?.textContent ?? "";
    setText(line, "");
    document.body.classList.add("busy");
    pressed?.setAttribute("aria-disabled", "true");
    if (pressed && busyLabel) setText(pressed, busyLabel);

    try {
      await work();
    } catch (error) {
      setText(line, errorMessage(error));
    } finally {
      busy = false;
      document.body.classList.remove("busy");
      pressed?.removeAttribute("aria-disabled");
      if (pressed && busyLabel) setText(pressed, label);
    }
  }

  /** A button that runs `work`. */
  function action(label: string, busyLabel: string, work: () => Promise<unknown>, className = ""): HTMLButtonElement {
    const element = button(label, () => run(work, element, busyLabel), className);
    return element;
  }

  return { line, run, action };
}

export function form(submit: () => unknown, ...children: Child[]): HTMLFormElement {
  const element = h("form", {}, ...children);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    submit();
  });
  return element;
}
