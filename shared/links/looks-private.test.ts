import { expect, test } from "vitest";
import { looksPrivate } from "./looks-private.ts";

test.each([
  ["http://localhost:3000/", "own computer"],
  ["http://app.localhost./", "own computer"],
  ["http://127.8.0.1/", "own computer"],
  ["http://[::1]/", "own computer"],
  ["http://wiki/page", "private network"],
  ["http://192.168.1.1/", "private network"],
  ["http://172.31.0.9/", "private network"],
  ["http://100.64.0.1/", "private network"],
  ["http://[fd12::1]/", "private network"],
  ["https://nas.local/", "private network"],
  ["https://jira.corp.example.com/browse/A-1", "private network"],
  ["https://intranet.example.com/", "private network"],
  ["https://example.com/a?token=abc", "token"],
  ["https://example.com/a?x=1&X-Amz-Signature=f00", "token"],
  ["https://example.com/#access_token=abc&state=1", "token"],
  ["https://example.com/#/welcome?apiKey=abc", "token"],
  ["https://example.com/a;jsessionid=1A2B", "token"],
  ["https://example.com/back?code=4f9Xk2mQ81zLp0aB7", "token"],
  ["https://example.com/reset-password/4f9Xk2mQ81zLp0aB7", "token"],
  ["https://example.com/in/eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln", "token"],
])("%s is asked about", (link, reason) => {
  expect(looksPrivate(link)).toContain(reason);
});

test.each([
  "https://example.com/",
  "https://localhost.example.com/",
  "https://corp.com/",
  "http://172.32.0.1/",
  "http://[2001:db8::1]/",
  "https://example.com/a?code=US&key=c-major&q=token&token=",
  "https://example.com/docs#token",
  "https://example.com/wiki/Token",
  "https://example.com/passwords/how-to-choose-a-good-one-in-2024",
  "https://example.com/commit/84e09d2f1c7b5a3e9d84e09d2f1c7b5a3e9d0011",
])("%s is not", (link) => {
  expect(looksPrivate(link)).toBeUndefined();
});
