import { setTimeout as sleep } from "node:timers/promises";
import { clientNetwork } from "../../../shared/http/client-address.ts";
import { createShare } from "../../../shared/service/async/share.ts";

const CLIENTS_AT_ONCE = 4;
/** A request that lasts longer is waiting for a service, which must not keep others from their turns. */
const LONGEST_TURN_MS = 250;
/** Enough for ten of the longest turns: a browser opens a row of tabs at once, and an office shares one address. */
const LONGEST_WAIT_MS = 5000;

/** Waits for the client's turn, or rejects with a 503. A request takes at most one, however often it calls this. */
export type TakeTurn = () => Promise<void>;

export type WithTurns = <Result>(client: string, answer: (takeTurn: TakeTurn) => Promise<Result>) => Promise<Result>;

/**
 * A page's cost grows with what was sent and what the API gave, so a request takes a turn once it finds either large.
 * Building a page never yields, so a turn lasts as long again after its answer: that is when other requests are served.
 */
export function createTurns(): WithTurns {
  const share = createShare(CLIENTS_AT_ONCE, "Too many large pages are being asked for.", {
    maxWaitMs: LONGEST_WAIT_MS,
  });

  return (client, answer) => {
    let turn: Promise<void> | undefined;

    async function holdTurn(): Promise<void> {
      const began = performance.now();
      await Promise.race([answered.catch(() => {}), sleep(LONGEST_TURN_MS)]);
      await sleep(Math.min(performance.now() - began, LONGEST_TURN_MS));
    }

    function takeTurn(): Promise<void> {
      turn ??= new Promise((start, refuse) => {
        share(clientNetwork(client), () => {
          start();
          return holdTurn();
        }).catch(refuse);
      });
      return turn;
    }

    const answered = answer(takeTurn);
    return answered;
  };
}
