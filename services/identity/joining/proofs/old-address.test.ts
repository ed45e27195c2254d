import { expect, test } from "vitest";
import { isNewAddress } from "./old-address.ts";

test.each([
  [true, "https://new.example/", "https://new.example"],
  [true, "http://www.new.example/index.html?from=old", "https://new.example"],
  [true, "https://host.example/~alice/", "https://host.example/~alice"],
  [true, "https://www.old.example/", "https://www.old.example"],
  [false, "https://old.example/", "https://www.old.example"],
  [false, "https://host.example/~alice", "https://host.example"],
  [false, "https://host.example/", "https://host.example/~alice"],
  [false, "https://new.example.other.example/", "https://new.example"],
  [false, "https://new.example:8443/", "https://new.example"],
  [false, "ftp://new.example/", "https://new.example"],
])("%s that a redirect to %s agrees to a move to %s", (expected, location, to) => {
  expect(isNewAddress(location, { from: "http://old.example", to })).toBe(expected);
});
