import { s } from "hastscript";
import { encode } from "uqr";

/** Scanners need this many blank modules around the code. */
const QUIET_ZONE = 4;

/** Black on white in a dark theme too, since some scanners read nothing else. */
export function qrCode(text: string, label: string) {
  const { size, data } = encode(text, { ecc: "M", border: QUIET_ZONE });
  const squares = data.flatMap((row, y) => row.flatMap((dark, x) => (dark ? [`M${x} ${y}h1v1h-1z`] : [])));
  return s("svg.qr-code", { viewBox: `0 0 ${size} ${size}`, role: "img", ariaLabel: label }, [
    s("rect", { width: size, height: size, fill: "#fff" }),
    s("path", { d: squares.join(""), fill: "#000", shapeRendering: "crispEdges" }),
  ]);
}
