import { expect, it } from "vitest";
import { printable, printableJson } from "./terminal.ts";

it("blanks what a terminal would act on, and leaves other text alone", () => {
  expect(printable("a\u001b[2J\u009b1m\r\u007f\u202eb")).toBe("a [2J 1m   b");
  expect(printable("Café 👩‍💻 שלום\n日本語")).toBe("Café 👩‍💻 שלום\n日本語");
});

it("keeps the value of JSON", () => {
  const note = `\\${String.fromCharCode(...Array(256).keys())}\\\u009b`;
  const line = printableJson({ note });
  expect(line).not.toMatch(/\p{Cc}/u);
  expect(JSON.parse(line)).toEqual({ note });
});
