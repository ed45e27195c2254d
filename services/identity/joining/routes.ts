import { identityApi as api } from "../../../shared/contracts/identity.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { clientNetwork } from "../../../shared/http/client-address.ts";
import { json } from "../../../shared/http/responses.ts";
import { createCap } from "../../../shared/service/async/cap.ts";
import type { Identity } from "../context.ts";
import { register, verify } from "./join.ts";

export function joiningRoutes(identity: Identity): Route[] {
  // A verification waits for somebody's website. The cap leaves room for other requests, such as revoking a key.
  const beginVerifying = createCap({ total: 128, perParty: 30 }, "Too many sites are being verified.");
  return [
    route(api.register, async (call) => json(await register(identity, (await call.body()).site_url), 201)),

    route(api.verify, async (call) => {
      const { claim } = await call.body();
      const done = beginVerifying(clientNetwork(call.meta.client));
      const verification = await verify(identity, claim).finally(done);
      identity.wakeRelay();
      return json(verification);
    }),
  ];
}
