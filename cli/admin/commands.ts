import { Argument, type Command } from "commander";
import type { Settings } from "../../shared/service/settings.ts";
import type { Admin } from "./instance.ts";

/** A command's file. After `admin`, `run` gets the command's arguments in order, and then its options. */
interface AdminCommand<Args extends unknown[]> {
  run(admin: Admin, ...args: Args): Promise<void>;
}

/** To add a command, write a file that exports `run`, and declare it here. The file is loaded only when it is run. */
export function addAdminCommands(program: Command, settings: () => Settings): void {
  function action<Args extends unknown[]>(load: () => Promise<AdminCommand<Args>>) {
    return async (...args: Args) => {
      const [{ withAdmin }, { run }] = await Promise.all([import("./instance.ts"), load()]);
      await withAdmin(settings(), (admin) => run(admin, ...args));
    };
  }

  const admin = program
    .command("admin")
    .description("operate reweb, through the owner's DATABASE_URL or else the data folder, running or not");

  admin
    .command("add-site")
    .description("vouch for a site in place of a proof, and print a key")
    .argument("<site>")
    .option("--revoke", "also revoke the site's earlier keys")
    .action(action(() => import("./add-site.ts")));

  admin
    .command("ban")
    .description("ban a site, or a domain with its subdomains and paths; its rewebs are kept but count nowhere")
    .argument("<site>")
    .option("--reason <text>", "a note for the list of bans")
    .action(action(() => import("./ban.ts")));

  admin
    .command("unban")
    .description("lift a ban, and bring the rewebs back")
    .argument("<site>")
    .action(action(() => import("./unban.ts")));

  admin
    .command("bans")
    .description("list the bans and the hidden domains")
    .action(action(() => import("./bans.ts")));

  admin
    .command("hide")
    .description("keep the pages of a domain and its subdomains out of trending")
    .argument("<domain>")
    .action(action(() => import("./hide.ts")));

  admin
    .command("unhide")
    .description("let a domain's pages trend again")
    .argument("<domain>")
    .action(action(() => import("./unhide.ts")));

  admin
    .command("rebuild")
    .description("build a service's data again from the event logs, while reweb runs")
    .addArgument(new Argument("<service>").choices(["feed", "stats"]))
    .action(action(() => import("./rebuild.ts")));

  admin
    .command("restored")
    .description(
      "after restoring the database: empty the streams, and have every projection and subscriber start again",
    )
    .action(action(() => import("./restored.ts")));

  admin
    .command("with-database")
    .description("run a PostgreSQL program on the data folder's database: with-database -- pg_dump --file reweb.sql")
    .argument("<program>")
    .argument("[arguments...]")
    .action(async (name, args) => (await import("./with-database.ts")).withDatabase(settings(), name, args));
}
