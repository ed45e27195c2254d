import { expect, test } from "vitest";
import { inviteLink, parseInvite } from "./invite.ts";

test.each([
  [" invite_1a\n", undefined],
  [inviteLink("https://reweb.example", "invite_1a"), "https://reweb.example"],
  [inviteLink("http://club.example:8080/links", "invite_1a"), "http://club.example:8080/links"],
  ["https://reweb.example/join/?from=mail&invite=invite_1a&x=1#top", "https://reweb.example"],
  ["https://reweb.example/join?invite=invite_1a.", "https://reweb.example"],
  ["reweb.example/join?invite=invite_1a", undefined],
])("finds the code in %j", (typed, server) => {
  expect(parseInvite(typed)).toEqual({ code: "invite_1a", server });
});
