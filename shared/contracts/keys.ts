import { z } from "zod";
import { operation, paging, SCOPES } from "./operation.ts";
import { nextCursor, time } from "./records.ts";

export const PAIRING_MINUTES = 10;

const scope = z
  .enum(SCOPES)
  .describe("A `share` key reads its profile and tags, and lists, makes, edits and deletes single rewebs");
const name = z.string().nullish().describe("What will use the key, in up to 200 characters");

const key = z.object({
  id: z.string(),
  name: z.string().nullable(),
  scope,
  created_at: time,
  current: z.boolean().describe("Whether this request was made with it"),
});

const pairing = z.object({
  code: z.string().describe("Secret, and shown once"),
  url: z.string().describe("A page that signs a browser in with the code, after asking"),
  expires_at: time,
});

const pairingPreview = z.object({ site_url: z.string(), name: z.string().nullable(), scope, expires_at: time });

const redemption = z.object({ api_key: z.string().describe("Shown once"), site_url: z.string(), scope });

export type KeyInfo = z.output<typeof key>;
export type Pairing = z.output<typeof pairing>;
export type PairingPreview = z.output<typeof pairingPreview>;
export type Redemption = z.output<typeof redemption>;

export const keyApi = {
  listKeys: operation({
    method: "get",
    path: "/api/keys",
    summary: "List your keys",
    needsKey: true,
    query: z.object(paging),
    answers: {
      200: { description: "The keys", schema: z.object({ items: z.array(key), next_cursor: nextCursor }) },
    },
  }),
  createKey: operation({
    method: "post",
    path: "/api/keys",
    summary: "Make another key",
    description: "Its scope is `full` unless given.",
    needsKey: true,
    body: z.object({ name, scope: scope.nullish() }),
    answers: { 201: { description: "The key, shown once", schema: key.extend({ api_key: z.string() }) } },
  }),
  deleteKey: operation({
    method: "delete",
    path: "/api/keys/{id}",
    summary: "Revoke a key",
    description: "Revoking the last full key is a 409.",
    needsKey: true,
    answers: { 204: { description: "Revoked" } },
  }),
  createPairing: operation({
    method: "post",
    path: "/api/pairings",
    summary: "Make a code that another device exchanges for a key",
    description: `The code works once, within ${PAIRING_MINUTES} minutes, while the key that made it lives. The scope is \`share\` unless given.`,
    needsKey: true,
    body: z.object({ name, scope: scope.nullish() }),
    answers: { 201: { description: "The code", schema: pairing } },
  }),
  previewPairing: operation({
    method: "post",
    path: "/api/pairings/preview",
    summary: "See what a code would give, without using it",
    body: z.object({ code: z.string() }),
    answers: { 200: { description: "The site, and the key's name and scope", schema: pairingPreview } },
  }),
  redeemPairing: operation({
    method: "post",
    path: "/api/pairings/redeem",
    summary: "Exchange a code for a key",
    description: "A code that is unknown, used or too old is a 422.",
    body: z.object({ code: z.string() }),
    answers: { 201: { description: "The new key", schema: redemption } },
  }),
};
