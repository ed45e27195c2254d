import { identityApi as api } from "../../../shared/contracts/identity.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { json } from "../../../shared/http/responses.ts";
import type { Identity } from "../context.ts";
import { register, verify } from "./join.ts";

export function joiningRoutes(identity: Identity): Route[] {
  return [
    route(api.register, async (call) => json(await register(identity, (await call.body()).site_url), 201)),

    route(api.verify, async (call) => {
      const verification = await verify(identity, (await call.body()).claim);
      identity.wakeRelay();
      return json(verification);
    }),
  ];
}
