import { LRUCache } from "lru-cache";
import { sha256 } from "../../../../shared/contracts/digest.ts";
import type { Context } from "../context.ts";
import { FORM_ID } from "./stamp.ts";

const REMEMBERED = { max: 10_000, ttl: 60_000 };

export type SendOnce = (context: Context, act: () => Promise<Response>) => Promise<Response>;

/**
 * Makes a form that arrives twice act once. A form that acted answers with a redirect, and its repeat gets that same
 * redirect and cookies. A form that was refused is tried again. Each gateway remembers only what it answered itself.
 */
export function createSendOnce(): SendOnce {
  const redirects = new LRUCache<string, Promise<Headers | undefined>>(REMEMBERED);
  const latestOfKey = new LRUCache<string, string>(REMEMBERED);

  /** After Follow and Unfollow, the first Follow form is no repeat any more. */
  function forgetEarlierForm({ cookies }: Context, digest: string): void {
    const key = cookies.get("key")?.api_key;
    if (!key) return;
    const earlier = latestOfKey.get(key);
    if (earlier && earlier !== digest) redirects.delete(earlier);
    latestOfKey.set(key, digest);
  }

  return async (context, act) => {
    const { form, url, request } = context;
    if (!form.get(FORM_ID)) return act();
    const digest = sha256(`${url.pathname} ${request.headers.get("content-length")} ${form}`);
    forgetEarlierForm(context, digest);

    const earlier = redirects.get(digest) ?? Promise.resolve(undefined);
    const response = earlier.then((headers) => (headers ? new Response(null, { status: 303, headers }) : act()));
    redirects.set(
      digest,
      response.then(redirectHeaders, () => undefined),
    );
    return response;
  };
}

function redirectHeaders({ status, headers }: Response): Headers | undefined {
  return status === 303 ? new Headers(headers) : undefined;
}
