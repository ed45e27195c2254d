import { expect, it } from "vitest";
import { toIri } from "./iri.ts";

it.each([
  ["https://a.example/a|b^c?d[]={1}&e=100%#f#g", "https://a.example/a%7Cb%5Ec?d%5B%5D=%7B1%7D&e=100%25#f%23g"],
  ["https://a.example/%7e%7/海?a=b&c=(d)'#e/f?", "https://a.example/%7e%257/海?a=b&c=(d)'#e/f?"],
  ["http://[::1]:81/[a]", "http://[::1]:81/%5Ba%5D"],
  ["reweb:http://[::1]:https://a.example/`", "reweb:http://%5B::1%5D:https://a.example/%60"],
])("makes an IRI of %s, and leaves that alone", (address, iri) => {
  expect([toIri(address), toIri(iri)]).toEqual([iri, iri]);
});
