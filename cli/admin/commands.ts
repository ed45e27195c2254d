import { Argument, type Command } from "commander";
import type { Settings } from "../../shared/service/settings.ts";
import type { AdminCommand } from "./command.ts";
import { addInviteCommands, addListingCommands, addModerationCommands } from "./community-commands.ts";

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
    .command("move")
    .description("give a member a new address without a proof; its keys, rewebs and readers follow")
    .argument("<old>")
    .argument("<new>")
    .action(action(() => import("./move.ts")));

  addInviteCommands(admin, action);
  addListingCommands(admin, action);
  addModerationCommands(admin, action);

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
    .command("subscriber")
    .description("print a NATS_URL with a subscriber's rights on the private NATS server")
    .action(async () => (await import("./subscriber.ts")).printSubscriberUrl(settings()));

  admin
    .command("with-database")
    .description("run a PostgreSQL program on the data folder's database: with-database -- pg_dump --file reweb.sql")
    .argument("<program>")
    .argument("[arguments...]")
    .action(async (name, args) => (await import("./with-database.ts")).withDatabase(settings(), name, args));
}
