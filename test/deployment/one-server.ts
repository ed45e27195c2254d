// The files of infra/server, installed in a test's folder and run without systemd.
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { parseEnv } from "node:util";
import { expect, onTestFinished } from "vitest";
import { type Running, spawnReweb } from "../support/command.ts";
import { testFolder } from "../support/embedded.ts";
import { eventually } from "../support/eventually.ts";
import { reservePorts } from "../support/ports.ts";
import { ROOT, tool } from "./tools.ts";

export const SERVER_FILES = join(ROOT, "infra/server");

export interface OneServer {
  url: string;
  /** Turns the recipe's paths, host and ports into the test's. */
  relocate(text: string): string;
  /** Runs a unit's own command, with its own settings. */
  startUnit(name: string): Promise<Running>;
  /** Runs shell commands that may call the installed `reweb`. */
  shell(script: string, env?: Record<string, string>): Promise<string>;
  /** Starts Caddy, and returns the root of its internal certificates. */
  startCaddy(): Promise<string>;
}

export async function installOneServer(): Promise<OneServer> {
  const [folder, ports] = [await testFolder(), await reservePorts()];
  onTestFinished(ports.release);
  const [httpsPort, httpPort, rewebPort, natsPort] = [ports.take(), ports.take(), ports.take(), ports.take()];
  const host = `127.0.0.1:${httpsPort}`;
  const bin = join(folder, "bin");

  function relocate(text: string): string {
    return text
      .replace(/\/(etc|var\/lib)\/reweb/g, (path) => folder + path)
      .replaceAll("/opt/reweb", resolve(ROOT))
      .replace(/(?<!@)reweb\.example/g, host)
      .replace(/(?<=[:=])8080\b/g, String(rewebPort))
      .replace(/(?<==)4222\b/g, String(natsPort));
  }

  const shipped = async (name: string) => relocate(await readFile(join(SERVER_FILES, name), "utf8"));

  function spawn(command: string[], env: Record<string, string>): Running {
    const running = spawnReweb([], { command, env, cwd: folder });
    onTestFinished(async () => void (await running.stop()));
    return running;
  }

  for (const path of [bin, relocate("/etc/reweb")]) await mkdir(path, { recursive: true });
  for (const name of ["reweb.env", "about.md"]) await writeFile(relocate(`/etc/reweb/${name}`), await shipped(name));
  // The test has one user, so the command does not change to another.
  const command = (await shipped("reweb")).replace(/^if .*sudo.*$/m, "").replaceAll("runuser -u reweb -- ", "");
  await writeFile(join(bin, "reweb"), command, { mode: 0o755 });

  return {
    url: `https://${host}`,
    relocate,

    async startUnit(name) {
      const unit = await shipped(name);
      const option = (key: string) => new RegExp(`^${key}=(.*)$`, "m").exec(unit)?.[1] ?? "";
      for (const state of option("StateDirectory").split(" ")) {
        await mkdir(relocate(`/var/lib/${state}`), { recursive: true, mode: 0o700 });
      }
      const settings = parseEnv(await readFile(option("EnvironmentFile"), "utf8")) as Record<string, string>;
      return spawn(option("ExecStart").split(" "), settings);
    },

    async shell(script, env) {
      const running = spawn(["sh", "-ec", relocate(script)], { PATH: `${bin}:${process.env.PATH}`, ...env });
      expect(await running.exited, running.stderr()).toBe(0);
      return running.stdout();
    },

    async startCaddy() {
      const home = join(folder, "caddy");
      const staysOnLoopback = [
        "admin off",
        "default_bind 127.0.0.1",
        `http_port ${httpPort}`,
        `https_port ${httpsPort}`,
        "auto_https disable_redirects",
        "local_certs",
        "skip_install_trust",
        "ocsp_stapling off",
        `storage file_system ${home}`,
      ];
      const caddyfile = join(folder, "Caddyfile");
      await writeFile(caddyfile, `{\n${staysOnLoopback.join("\n")}\n}\n${await shipped("Caddyfile")}`);

      const caddy = spawn([tool("caddy"), "run", "--config", caddyfile, "--adapter", "caddyfile"], { HOME: home });
      const root = join(home, "pki/authorities/local/root.crt");
      await eventually(() => expect(existsSync(root), caddy.stderr()).toBe(true), 60_000);
      return root;
    },
  };
}
