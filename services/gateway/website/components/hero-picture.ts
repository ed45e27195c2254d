import { s } from "hastscript";

const WINDOWS = 6;
const RADIUS = 98;

/** The front page's picture: small websites in a ring, round the page that they share. */
export function heroPicture() {
  const windows = Array.from({ length: WINDOWS }, (_, index) => {
    const angle = (index / WINDOWS - 0.22) * 2 * Math.PI;
    const [x, y] = [Math.cos(angle), Math.sin(angle)].map((part) => Math.round(part * RADIUS));
    return s(`g.window.hue-${index}`, { transform: `translate(${x} ${y}) rotate(${index % 2 ? 5 : -4})` }, [
      s("rect", { x: -27, y: -21, width: 54, height: 42, rx: 6 }),
      s("path", { d: `M-27-10h54M-18 1h${index % 2 ? 36 : 26}M-18 10h${14 + index * 3}M-20-15.5h.1m6 0h.1` }),
    ]);
  });
  return s("svg.ring", { viewBox: "-132 -128 264 256", ariaHidden: "true" }, [
    s("circle.orbit", { r: RADIUS }),
    s("image", { href: "/icon.svg", x: -28, y: -28, width: 56, height: 56 }),
    ...windows,
  ]);
}
