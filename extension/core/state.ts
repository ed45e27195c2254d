// These types are stored in the browser as they are. Renaming a field would lose it in installed extensions.
import type { Reweb } from "../../shared/contracts/records.ts";
import { createMutex } from "./mutex.ts";
import type { NoteAndTags } from "./note-and-tags.ts";

export interface Account {
  server: string;
  key: string;
  siteUrl: string;
  feedUrl: string;
  /** The spent code that gave the key, if one did. */
  pairingCode?: string;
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
  /** The site became a member after this registration began. */
  joinedMeanwhile?: boolean;
  expiresAt?: string;
  invite?: string;
  /** A member whose address differs only by www. */
  similarSite?: string | null;
  /** Where the member that had this address has moved to. */
  movedTo?: string | null;
  acceptsDescription?: boolean;
}

/** What the site had of a page before the extension sent it. */
export type Found = "nothing" | "import" | "reweb" | "unknown";

/** A reweb, or a change to one, that the server has not confirmed. */
export interface QueuedReweb {
  id: string;
  url: string;
  title: string | null;
  words: NoteAndTags;
  /** The note and tags before each edit. The server may hold any of them, if a response was lost. */
  earlier: NoteAndTags[];
  /** The note and tags that this browser last saw on the site's reweb of the page. Edits are changes to these. */
  base?: NoteAndTags;
  /** The id of the reweb that this entry changes. Such an entry never makes a reweb. */
  editOf?: string;
  /** The server's note, when it is neither `base`'s nor this entry's. The member then chooses. */
  rivalNote?: string;
  /** The popup has promised to send this later, so its quote is added even to an existing reweb. */
  waited?: boolean;
  /** Set just before the first try. Without it, nothing can have arrived. */
  found?: Found;
  trouble?: Trouble;
}

/** Why the last try failed. A refused entry is not tried again until the person acts. */
export interface Trouble {
  detail: string;
  refused: boolean;
  code?: string;
}

/** The server's response to a queued reweb. */
export interface SendOutcome {
  id: string;
  reweb: Reweb;
  /** The server answered 201. */
  created: boolean;
  found?: Found;
}

export interface State {
  account: Account | null;
  joining: Joining | null;
  /** Registrations that were left with Start again, newest first. Their tags may be published already. */
  earlierJoinings: Joining[];
  queue: QueuedReweb[];
  outcomes: SendOutcome[];
  showCounts: boolean;
}

export const INITIAL_STATE: State = {
  account: null,
  joining: null,
  earlierJoinings: [],
  queue: [],
  outcomes: [],
  showCounts: false,
};

export interface Store {
  read(): Promise<State>;
  /** Updates are atomic, and run one at a time. */
  update(change: (state: State) => Partial<State>): Promise<State>;
}

export async function readState(): Promise<State> {
  return chrome.storage.local.get<State>(INITIAL_STATE);
}

export function onStateChange(listener: () => void): void {
  chrome.storage.local.onChanged.addListener((changes) => {
    if (Object.keys(changes).some((name) => name in INITIAL_STATE)) listener();
  });
}

/** Calls `show` with the state now and after each change, in order. */
export function watchState(show: (state: State) => void): Promise<void> {
  const withLock = createMutex();
  const refresh = () => withLock(async () => show(await readState()));
  onStateChange(refresh);
  return refresh();
}
