import { SETTING_NAMES } from "../../shared/service/settings.ts";
import type { Env } from "./tools.ts";

export interface Program {
  args: string[];
  env: Env;
  /** The variables that only serve to build others. */
  parts?: string[];
}

export interface Server extends Program {
  /** The host and port that others know it by. */
  address: string;
  /** The text of the file that sets it up. */
  file: string;
}

export interface ServicePlan extends Program {
  address: string;
  /** Where `address` leads. */
  port: number;
  /** Paths that must answer 200 on that port. */
  probes: string[];
}

/** What a Compose file or an overlay would run. */
export interface Plan {
  services: ServicePlan[];
  migrate: Program;
  admin: Program;
  postgres: Server;
  nats: Server & { count: number };
}

export function unknownSettings({ services, migrate, admin }: Plan): string[] {
  const programs = [...services, migrate, admin];
  const known = [...SETTING_NAMES, ...programs.flatMap(({ parts = [] }) => parts)];
  return [...new Set(programs.flatMap(({ env }) => Object.keys(env)))].filter((name) => !known.includes(name));
}

export function given<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`There is no ${what}`);
  return value;
}
