import type { Reweb } from "../../shared/contracts/records.ts";
import type { Words } from "./note-and-tags.ts";

export interface Account {
  server: string;
  key: string;
  siteUrl: string;
  feedUrl: string;
  /** The server no longer knows the key. */
  revoked?: boolean;
}

/** A registration whose proof has not been checked yet. */
export interface Joining {
  server: string;
  siteUrl: string;
  tag: string;
  token: string;
  claim: string;
  alreadyJoined: boolean;
}

/** A reweb that the server has not confirmed. */
export interface Entry {
  id: string;
  url: string;
  title: string | null;
  words: Words;
  /** What the words were before each edit. The server may have any of them, from a try whose answer was lost. */
  earlier: Words[];
  /** Why the last try failed. A refused entry is not tried again until the person acts. */
  trouble?: { detail: string; refused: boolean };
}

/** What an entry became. */
export interface Outcome {
  id: string;
  reweb: Reweb;
  /** The server answered 201. */
  created: boolean;
}

export interface State {
  account: Account | null;
  joining: Joining | null;
  queue: Entry[];
  outcomes: Outcome[];
  showCounts: boolean;
}

export const FIRST_STATE: State = { account: null, joining: null, queue: [], outcomes: [], showCounts: false };

export interface Store {
  read(): Promise<State>;
  /** Changes happen one at a time, each whole or not at all. */
  update(change: (state: State) => Partial<State>): Promise<State>;
}
