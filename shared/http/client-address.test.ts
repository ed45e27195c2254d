import { expect, it } from "vitest";
import { readSettings } from "../service/settings.ts";
import { clientAddress, clientNetwork } from "./client-address.ts";

it.each([
  ["nobody is trusted", "", "10.0.0.1", "198.51.100.7", "10.0.0.1"],
  ["the peer is not trusted", "10.0.0.0/8", "192.0.2.1", "198.51.100.7", "192.0.2.1"],
  ["there is no header", "10.0.0.0/8", "10.0.0.1", undefined, "10.0.0.1"],
  ["the peer is trusted", "10.0.0.0/8", "10.0.0.1", "198.51.100.7", "198.51.100.7"],
  ["the client sent a header too", "10.0.0.1", "10.0.0.1", "203.0.113.9, 198.51.100.7", "198.51.100.7"],
  ["two proxies are trusted", "10.0.0.0/8", "10.0.0.1", "203.0.113.9,198.51.100.7, 10.0.0.2", "198.51.100.7"],
  ["every hop is trusted", "10.0.0.0/8", "10.0.0.1", "10.0.0.3, 10.0.0.2", "10.0.0.3"],
  ["the server listens on both families", "10.0.0.0/8", "::ffff:10.0.0.1", "198.51.100.7", "198.51.100.7"],
  ["the families differ", "fd00::/8", "10.0.0.1", "198.51.100.7", "10.0.0.1"],
  ["a hop has a port", "10.0.0.0/8", "10.0.0.1", "198.51.100.7:4711", "198.51.100.7"],
  ["an IPv6 hop has a port", "fd00::/8", "fd00::1", "[2001:DB8::7]:4711", "2001:db8::7"],
  ["a hop is no address", "10.0.0.0/8", "10.0.0.1", "198.51.100.7, unknown", "10.0.0.1"],
  ["the header is empty", "10.0.0.0/8", "10.0.0.1", "", "10.0.0.1"],
])("finds the client when %s", (_case, REWEB_TRUSTED_PROXIES, peer, forwardedFor, client) => {
  const trusted = readSettings({ REWEB_TRUSTED_PROXIES }).REWEB_TRUSTED_PROXIES;
  expect(clientAddress(peer, forwardedFor, trusted)).toBe(client);
});

it("counts an IPv6 /64 as one client, and each IPv4 address as its own", () => {
  expect(clientNetwork("2001:db8:0:1::1")).toBe(clientNetwork("2001:db8:0:1:ffff::2"));
  expect(clientNetwork("2001:db8:0:1::1")).not.toBe(clientNetwork("2001:db8:0:2::1"));
  expect(clientNetwork("::ffff:198.51.100.7")).toBe(clientNetwork("198.51.100.7"));
  expect(clientNetwork("::ffff:198.51.100.7")).not.toBe(clientNetwork("::ffff:198.51.100.8"));
});
