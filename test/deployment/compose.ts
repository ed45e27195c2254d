import { readFileSync } from "node:fs";
import { given, type Plan, type Program } from "./plan.ts";
import { type Env, runTool } from "./tools.ts";

interface ComposeService {
  command?: string[];
  build?: object;
  image?: string;
  environment: Env;
  healthcheck?: { test: string[] };
  depends_on?: Record<string, { condition: string }>;
  networks: Record<string, unknown>;
  ports?: { host_ip: string; target: number }[];
  volumes?: { source: string; target: string }[];
}

interface ComposeFile {
  services: Record<string, ComposeService>;
  networks: Record<string, { internal?: boolean }>;
}

export async function renderCompose(envFile: string): Promise<ComposeFile> {
  const args = ["--env-file", envFile, "--profile", "cli", "config", "--format", "json"];
  return JSON.parse(await runTool("docker-compose", args));
}

export function planOfCompose({ services }: ComposeFile): Plan {
  function program(name: string): Program {
    const { command, environment } = given(services[name], `service ${name}`);
    return { args: command ?? [], env: environment };
  }
  function mounted(name: string, path: string): string {
    const volume = services[name]?.volumes?.find(({ target }) => target.startsWith(path));
    return readFileSync(given(volume, `${path} in ${name}`).source, "utf8");
  }
  const nats = program("nats");
  const natsConfig = given(nats.args[nats.args.indexOf("--config") + 1], "NATS configuration");
  return {
    services: Object.entries(services)
      .filter(([, { command }]) => command?.[0] === "serve")
      .map(([name, { healthcheck }]) => {
        const { port, pathname } = new URL(/http:[^']+/.exec(healthcheck?.test.join(" ") ?? "")?.[0] ?? "");
        return { ...program(name), address: `${name}:${port}`, port: Number(port), probes: [pathname] };
      }),
    migrate: program("migrate"),
    admin: program("cli"),
    postgres: {
      ...program("postgres"),
      address: "postgres:5432",
      file: mounted("postgres", "/docker-entrypoint-initdb.d/"),
    },
    nats: { ...nats, address: "nats:4222", file: mounted("nats", natsConfig), count: 1 },
  };
}
