import { expect, it } from "vitest";
import { createLog } from "../service/log.ts";
import { readSettings } from "../service/settings.ts";
import { observed } from "./observe.ts";

it("refuses requests past its bound at once, without starting them, and recovers however the others end", async () => {
  const started: { resolve(response: Response): void; reject(error: Error): void }[] = [];
  const handle = observed(
    { service: "feed", settings: readSettings({}), log: createLog("silent"), maxInFlight: 4 },
    () => new Promise((resolve, reject) => started.push({ resolve, reject })),
  );
  const ask = () => handle(new Request("http://localhost/"), { requestId: "1", client: "::1", route: undefined });

  for (let round = 0; round < 2; round++) {
    const answers = Array.from({ length: 100 }, ask);
    expect(started).toHaveLength(4);
    const refusals = answers.filter((answer): answer is Response => !(answer instanceof Promise));
    expect(refusals.map(({ status, headers }) => [status, headers.get("retry-after")])).toEqual(
      Array(96).fill([503, "1"]),
    );
    for (const { resolve } of started.splice(0, 2)) resolve(new Response("ok"));
    for (const { reject } of started.splice(0)) reject(new Error("broken"));
    expect((await Promise.all(answers.slice(0, 4))).map(({ status }) => status)).toEqual([200, 200, 500, 500]);
  }
});
