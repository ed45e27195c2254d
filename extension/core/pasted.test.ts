import { expect, test } from "vitest";
import { parseInvite, parsePairing } from "./pasted.ts";

test.each([
  [" PAIR_ab12 ", { code: "PAIR_ab12" }],
  ["https://reweb.example/pair?code=pair_ab12#top", { code: "pair_ab12", server: "https://reweb.example" }],
  ["reweb.example/under/pair/?a=b&code=pair_ab12", { code: "pair_ab12", server: "https://reweb.example/under" }],
  ["https://reweb.example/pair", undefined],
  ["reweb_ab12", undefined],
])("%j is the pairing %j", (typed, pairing) => {
  expect(parsePairing(typed)).toEqual(pairing);
});

test.each([
  [" invite_ab12\n", { code: "invite_ab12" }],
  ["http://localhost:8080/join?invite=invite_ab12", { code: "invite_ab12", server: "http://localhost:8080" }],
  [" ", undefined],
])("%j is the invite %j", (typed, invite) => {
  expect(parseInvite(typed)).toEqual(invite);
});
