import { z } from "zod";
import { pageIdField, profile, reweb, trending } from "./records.ts";

export const SOURCES = ["identity", "ingest", "stats"] as const;

export type Source = (typeof SOURCES)[number];

const siteMark = z.object({
  site_id: z.string(),
  name_digest: z.string().describe("The SHA-256 of the site name, in hex"),
  former_name_digests: z.array(z.string()).optional().describe("The same of each of its former names"),
});

const siteState = z.object({
  ...profile.shape,
  former_names: z
    .array(z.string())
    .optional()
    .describe("The names that it has moved away from, and that still lead to it. Absent if it has never moved."),
});

const follow = z.object({ site_id: z.string().describe("The follower"), followed_id: z.string() });

const reset = {
  summary: "The database was restored. Discard this source's state and replay it.",
  data: z.object({}),
};

export const PUBLIC_EVENTS = {
  "reweb.ingest.item.created": { summary: "A site rewebbed a page.", data: reweb },
  "reweb.ingest.item.updated": { summary: "A reweb changed. This is its whole new state.", data: reweb },
  "reweb.ingest.item.deleted": {
    summary: "A reweb is gone, alone or with its deleted or banned site.",
    data: z.object({ id: z.string(), site_id: z.string(), page_id: pageIdField }),
  },
  "reweb.identity.site.verified": { summary: "A site joined, or proved its ownership again.", data: siteState },
  "reweb.identity.site.updated": {
    summary: "A profile changed, or its site moved. This is its whole new state.",
    data: siteState,
  },
  "reweb.identity.site.deleted": { summary: "A site left.", data: siteMark },
  "reweb.identity.site.banned": { summary: "The operator banned a site.", data: siteMark },
  "reweb.identity.site.unbanned": { summary: "A ban was lifted. A site.updated follows.", data: siteMark },
  "reweb.identity.follow.created": { summary: "A site followed another.", data: follow },
  "reweb.identity.follow.deleted": {
    summary: "A follow ended: by choice, or some time after either site left. A ban only hides follows.",
    data: follow,
  },
  "reweb.stats.trending.updated": { summary: "A period's list changed.", data: trending },
  "reweb.identity.log.reset": reset,
  "reweb.ingest.log.reset": reset,
  "reweb.stats.log.reset": reset,
};

const INTERNAL_EVENTS = {
  "reweb.stats.hidden.listed": {
    summary: "All the domains and pages that the operator keeps out of trending.",
    data: z.object({ domains: z.array(z.string()), pages: z.array(pageIdField).optional() }),
  },
  "reweb.identity.keys.changed": {
    summary: "The digests of all the keys that a site now has.",
    data: z.object({ site_id: z.string(), digests: z.array(z.string()) }),
  },
};

type Events = typeof PUBLIC_EVENTS & typeof INTERNAL_EVENTS;

export type EventType = keyof Events;

export type EventData<Type extends EventType> = z.output<Events[Type]["data"]>;

export type RewebEvent = {
  [Type in EventType]: {
    id: string;
    source: string;
    type: Type;
    time: string;
    sequence: string;
    data: EventData<Type>;
  };
}[EventType];

export type PublicType = keyof typeof PUBLIC_EVENTS;

export const PUBLIC_TYPES = Object.keys(PUBLIC_EVENTS) as PublicType[];

export const INTERNAL_TYPES = Object.keys(INTERNAL_EVENTS);

export function isPublic(type: EventType): boolean {
  return type in PUBLIC_EVENTS;
}

export function sourceOf(type: EventType): Source {
  return type.split(".")[1] as Source;
}

export function toSequence(sequence: number): string {
  return String(sequence).padStart(20, "0");
}

export const replayRequest = z.object({
  after: z
    .union([z.string().regex(/^\d{1,20}$/), z.int().min(0)])
    .optional()
    .describe("The last reply's `through`. Leave it out to start from the beginning."),
});

export interface ReplayReply {
  events: RewebEvent[];
  through: string;
  more: boolean;
}
