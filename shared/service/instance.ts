import type { InstanceInfo } from "../contracts/instance.ts";
import type { Settings } from "./settings.ts";
import { VERSION } from "./version.ts";

/** What a reweb says about itself in public. */
export function describeInstance(settings: Settings): InstanceInfo {
  return {
    name: settings.REWEB_NAME,
    contact: settings.REWEB_CONTACT ?? null,
    joining: settings.REWEB_JOINING,
    version: VERSION,
  };
}
