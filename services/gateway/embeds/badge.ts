import { toXml } from "xast-util-to-xml";
import { x } from "xastscript";

const HEIGHT = 20;
const PADDING = 8;
/** The viewer's font is unknown, so the text is fitted to this width for each character. */
const CHARACTER_WIDTH = 6.5;

/** A page's count as an SVG picture. It holds nothing that a member wrote. */
export function renderBadge(count: number): string {
  const label = `${count.toLocaleString("en")} ${count === 1 ? "reweb" : "rewebs"}`;
  const textLength = Math.round(label.length * CHARACTER_WIDTH);
  const size = { width: textLength + 2 * PADDING, height: HEIGHT };
  const font = { "font-family": "Verdana, DejaVu Sans, sans-serif", "font-size": 11 };

  return toXml(
    x("svg", { xmlns: "http://www.w3.org/2000/svg", ...size, role: "img", "aria-label": label }, [
      x("title", label),
      x("rect", { ...size, rx: HEIGHT / 2, fill: "#0b6563" }),
      x("text", { x: PADDING, y: 14, textLength, fill: "#fff", ...font }, label),
    ]),
  );
}
