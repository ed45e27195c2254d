import { Argument, type Command } from "commander";
import { connect, type Sql } from "../../shared/database/connect.ts";
import type { Settings } from "../../shared/service/settings.ts";
import { type Instance, withInstance } from "./instance.ts";

export interface Admin extends Instance {
  sql: Sql;
}

const sites = () => import("./sites.ts");

export function addAdminCommands(program: Command, settings: () => Settings): void {
  function run(work: (admin: Admin) => Promise<void>): Promise<void> {
    return withInstance(settings(), async (instance) => {
      const sql = connect(instance.databaseUrl, "admin", { max: 2 });
      try {
        await work({ ...instance, sql });
      } finally {
        await sql.end({ timeout: 1 });
      }
    });
  }

  const admin = program
    .command("admin")
    .description("operate reweb, through the owner's DATABASE_URL or else the data folder, running or not");

  admin
    .command("add-site")
    .description("vouch for a site in place of a proof, and print a key")
    .argument("<site>")
    .option("--revoke", "also revoke the site's earlier keys")
    .action((site, { revoke }) => run(async (it) => (await sites()).addSite(it, site, revoke)));

  admin
    .command("ban")
    .description("ban a site, or a domain with its subdomains and paths; its rewebs are kept but count nowhere")
    .argument("<site>")
    .option("--reason <text>", "a note for the list of bans")
    .action((site, { reason }) => run(async (it) => (await sites()).banSite(it, site, reason)));

  admin
    .command("unban")
    .description("lift a ban, and bring the rewebs back")
    .argument("<site>")
    .action((site) => run(async (it) => (await sites()).unbanSite(it, site)));

  admin
    .command("bans")
    .description("list the bans and the hidden domains")
    .action(() => run(async (it) => (await sites()).printBans(it)));

  admin
    .command("hide")
    .description("keep the pages of a domain and its subdomains out of trending")
    .argument("<domain>")
    .action((domain) => run(async (it) => (await sites()).hideDomain(it, domain, true)));

  admin
    .command("unhide")
    .description("let a domain's pages trend again")
    .argument("<domain>")
    .action((domain) => run(async (it) => (await sites()).hideDomain(it, domain, false)));

  admin
    .command("rebuild")
    .description("build a service's data again from the event logs, while reweb runs")
    .addArgument(new Argument("<service>").choices(["feed", "stats"]))
    .action((service) => run(async (it) => (await import("./rebuild.ts")).rebuild(it, service)));

  admin
    .command("restored")
    .description(
      "after restoring the database: empty the streams, and have every projection and subscriber start again",
    )
    .action(() => run(async (it) => (await import("./restored.ts")).restored(it, settings())));

  admin
    .command("with-database")
    .description("run a PostgreSQL program on the data folder's database: with-database -- pg_dump --file reweb.sql")
    .argument("<program>")
    .argument("[arguments...]")
    .action(async (name, args) => (await import("./with-database.ts")).withDatabase(settings(), name, args));
}
