// @ts-check
// Defines <reweb-count url> and <reweb-links site tag limit>. Each keeps its own content until it has something to show.
{
  // The server puts its own address here.
  const REWEB = "https://reweb.invalid";
  const NOTE_TAGS = ["p", "br", "em", "strong", "code", "pre", "blockquote", "ul", "ol", "li"];

  /** @type {(tag: string, children: (Node | string)[], properties?: object) => HTMLElement} */
  const element = (tag, children, properties) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  /** @type {(href: string, children: (Node | string)[]) => HTMLElement} */
  const link = (href, children) =>
    /^https?:\/\//i.test(href) ? element("a", children, { href }) : element("span", children);

  /** @type {(path: string, query: Record<string, string>) => string} */
  const address = (path, query) => `${REWEB}${path}?${new URLSearchParams(query)}`;

  /** @param {string} url */
  const read = async (url) => {
    const response = await fetch(url, { credentials: "omit", referrerPolicy: "no-referrer" });
    const body = await response.json();
    if (!response.ok) throw new Error(body.detail);
    return body;
  };

  /**
   * Copies only text, web links and plain formatting, so nothing in a note can run or load.
   * @type {(parent: Node) => (Node | string)[]}
   */
  const inertCopy = (parent) =>
    [...parent.childNodes].flatMap((node) => {
      if (!(node instanceof Element)) return node instanceof Text ? node.data : [];
      const children = inertCopy(node);
      if (node.localName === "a") return link(node.getAttribute("href") ?? "", children);
      return NOTE_TAGS.includes(node.localName) ? element(node.localName, children) : children;
    });

  /** @param {{ url: string, title: string, content_html?: string }} item */
  const listItem = ({ url, title, content_html }) => {
    const item = element("li", [link(url, [element("bdi", [title])])]);
    if (content_html) {
      const note = inertCopy(new DOMParser().parseFromString(content_html, "text/html").body);
      item.append(element("div", note, { className: "reweb-note", dir: "auto" }));
    }
    return item;
  };

  /** @param {HTMLElement} host */
  const renderLinks = async (host) => {
    const site = (host.getAttribute("site") || location.host).trim().replace(/^https?:\/\/|\/+$/gi, "");
    const query = { format: "json", limit: host.getAttribute("limit") || "10", tag: host.getAttribute("tag") ?? "" };
    const { items } = await read(address(`/feed/${site}`, query));
    return element("ul", items.map(listItem));
  };

  /** @param {HTMLElement} host */
  const renderCount = async (host) => {
    const page = new URL(host.getAttribute("url") || location.href, document.baseURI);
    // A fragment may hold a secret, so it is sent only where it is a route.
    if (!/^#[/!]/.test(page.hash)) page.hash = "";

    const { count } = await read(address("/api/url/info", { url: page.href, limit: "1" }));
    const text = `${count.toLocaleString("en")} ${count === 1 ? "reweb" : "rewebs"}`;
    return link(address("/url", { url: page.href }), [text]);
  };

  /** @type {(name: string, attributes: string[], render: (host: HTMLElement) => Promise<Node>) => void} */
  const define = (name, attributes, render) => {
    if (customElements.get(name)) return;

    class RewebElement extends HTMLElement {
      static observedAttributes = attributes;
      #shown = "";

      attributeChangedCallback() {
        if (this.isConnected) this.connectedCallback();
      }

      async connectedCallback() {
        const wanted = JSON.stringify(attributes.map((attribute) => this.getAttribute(attribute)));
        if (wanted === this.#shown) return;
        this.#shown = wanted;

        try {
          const content = await render(this);
          if (wanted === this.#shown) this.replaceChildren(content);
        } catch (error) {
          console.warn(`<${name}>:`, error);
        }
      }
    }
    customElements.define(name, RewebElement);
  };

  define("reweb-count", ["url"], renderCount);
  define("reweb-links", ["site", "tag", "limit"], renderLinks);
}
