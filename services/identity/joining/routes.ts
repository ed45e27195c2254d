import { identityApi as api } from "../../../shared/contracts/identity.ts";
import { instanceApi } from "../../../shared/contracts/instance.ts";
import { type Route, route } from "../../../shared/http/api.ts";
import { clientNetwork } from "../../../shared/http/client-address.ts";
import { json } from "../../../shared/http/responses.ts";
import { createCap } from "../../../shared/service/async/cap.ts";
import type { Identity } from "../context.ts";
import { register, toVerification, verify } from "./join.ts";
import { moveByClaim } from "./move.ts";

export function joiningRoutes(identity: Identity): Route[] {
  // A verification waits for somebody's website. The cap leaves room for other requests, such as revoking a key.
  const beginVerifying = createCap({ total: 128, perParty: 30 }, "Too many sites are being verified.");

  /** A move makes and revokes no key, so it answers with the one that it was sent. */
  async function moveSite(request: Request, claim: string) {
    const site = await moveByClaim(identity, request, claim);
    const key = request.headers.get("authorization")?.split(" ").at(-1) ?? "";
    return toVerification(site, key, 0, identity.publicUrl);
  }

  return [
    route(instanceApi.getInstance, async () => json(identity.instance)),

    route(api.register, async (call) => json(await register(identity, call.request, await call.body()), 201)),

    route(api.verify, async (call) => {
      const body = await call.body();
      const done = beginVerifying(clientNetwork(call.meta.client));
      const verification = await (body.move ? moveSite(call.request, body.claim) : verify(identity, body)).finally(
        done,
      );
      identity.wakeRelay();
      return json(verification);
    }),
  ];
}
