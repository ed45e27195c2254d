import { z } from "zod";
import { operation } from "./operation.ts";
import { reweb, time } from "./records.ts";

const bookmark = z.object({
  id: z.string().describe("The reweb's"),
  url: z.string(),
  title: z.string(),
  description: z.string(),
  notes: z.string(),
  tag_names: z.array(z.string()),
  is_archived: z.boolean(),
  unread: z.boolean(),
  shared: z.boolean(),
  date_added: time,
  date_modified: time,
});

export type Bookmark = z.output<typeof bookmark>;

/** Ways to reweb that feed readers already speak. */
export const feedReaderApi = {
  postComment: operation({
    method: "post",
    path: "/api/comments",
    summary: "Reweb a page with a note, by the Comment API",
    description: "The key may also be a Basic password. If your reweb of the page has another note, that is a 409.",
    needsKey: true,
    scope: "share",
    query: z.object({ url: z.string().describe("The page") }),
    upload: { types: ["text/xml"], description: "An RSS `<item>`. Its `description`, else its `title`, is the note." },
    answers: { 200: { description: "The reweb", schema: reweb } },
  }),
  createBookmark: operation({
    method: "post",
    path: "/api/bookmarks/",
    summary: "Reweb a page, by linkding's API",
    description: "The key may also be sent as `Authorization: Token <key>`. A reweb that you have keeps its fields.",
    needsKey: true,
    scope: "share",
    body: z.object({
      url: z.string(),
      title: z.string().nullish(),
      description: z.string().nullish().describe("The note, if there are no `notes`"),
      notes: z.string().nullish(),
      tag_names: z.array(z.string()).nullish(),
      shared: z.boolean().nullish().describe("False is refused, since every reweb is public"),
    }),
    answers: { 201: { description: "The reweb, as a linkding bookmark", schema: bookmark } },
  }),
};
