import { type Command, InvalidArgumentError, Option } from "commander";
import type { ToAction } from "./command.ts";

const MOST_LISTED = 10_000;

function reasonOption(): Option {
  return new Option("--reason <text>", 'why, for the record that "reweb admin actions" prints');
}

function jsonOption(): Option {
  return new Option("--json", "print JSON");
}

function limitOption(usual: number): Option {
  return countOption("--limit <number>", "how many to print", { usual, most: MOST_LISTED });
}

function countOption(flags: string, description: string, { usual, most }: { usual: number; most: number }): Option {
  return new Option(flags, description).default(usual).argParser((text) => {
    const count = Number(text);
    if (Number.isInteger(count) && count >= 1 && count <= most) return count;
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  });
}

/** The commands that let people in where REWEB_JOINING is `invite`. */
export function addInviteCommands(admin: Command, action: ToAction): void {
  admin
    .command("invite")
    .description("print a link with which somebody can join")
    .addOption(countOption("--uses <number>", "how many sites may join with it", { usual: 1, most: 10_000 }))
    .addOption(countOption("--days <number>", "how long it lasts", { usual: 7, most: 3650 }))
    .addOption(reasonOption())
    .action(action(() => import("./invite.ts")));

  admin
    .command("invites")
    .description("list the invites that can still be used")
    .addOption(jsonOption())
    .action(action(() => import("./invites.ts")));

  admin
    .command("uninvite")
    .description("withdraw an invite; whoever has joined with it stays")
    .argument("<invite>", 'its link, its code, or the number that "reweb admin invites" prints')
    .addOption(reasonOption())
    .action(action(() => import("./uninvite.ts")));
}

/** The commands that show what goes on. */
export function addListingCommands(admin: Command, action: ToAction): void {
  admin
    .command("status")
    .description("print the totals, the open reports, and how far each service is behind")
    .addOption(jsonOption())
    .action(action(() => import("./status.ts")));

  admin
    .command("sites")
    .description("list the members, newest first")
    .addOption(jsonOption())
    .action(action(() => import("./sites.ts")));

  admin
    .command("recent")
    .description("list the latest rewebs")
    .option("--site <site>", "only this member's")
    .addOption(limitOption(20))
    .addOption(jsonOption())
    .action(action(() => import("./recent.ts")));

  admin
    .command("reports")
    .description("list the open reports from visitors")
    .addOption(jsonOption())
    .action(action(() => import("./reports.ts")));

  admin
    .command("bans")
    .description("list the bans, and the hidden domains and pages")
    .action(action(() => import("./bans.ts")));

  admin
    .command("blocks")
    .description("list the blocked pages and domains")
    .addOption(jsonOption())
    .action(action(() => import("./blocks.ts")));

  admin
    .command("actions")
    .description(
      "list the invites, bans, blocks, hides, removals and dismissals that were made or undone, newest first",
    )
    .addOption(limitOption(100))
    .addOption(jsonOption())
    .action(action(() => import("./actions.ts")));
}

/** The commands that deal with abuse. Each is recorded with its time and reason. */
export function addModerationCommands(admin: Command, action: ToAction): void {
  admin
    .command("dismiss")
    .description("close reports, and change nothing else")
    .argument("[ids...]", 'the numbers that "reweb admin reports" prints')
    .option("--all", "close every open report")
    .addOption(reasonOption())
    .action(action(() => import("./dismiss.ts")));

  admin
    .command("remove")
    .description("delete one reweb for good")
    .argument("<reweb>", "its id or permalink")
    .addOption(reasonOption())
    .action(action(() => import("./remove.ts")));

  admin
    .command("block")
    .description("show a page or a domain nowhere, and refuse new rewebs of it; its rewebs are kept")
    .argument("<target>", "a page's address, or a bare domain, which covers its subdomains")
    .addOption(reasonOption())
    .action(action(() => import("./block.ts")));

  admin
    .command("unblock")
    .description("lift a block, and bring the rewebs back")
    .argument("<target>")
    .addOption(reasonOption())
    .action(action(() => import("./unblock.ts")));

  admin
    .command("ban")
    .description("ban a site, or a domain with its subdomains and paths; its rewebs are kept but count nowhere")
    .argument("<site>")
    .addOption(reasonOption())
    .action(action(() => import("./ban.ts")));

  admin
    .command("unban")
    .description("lift a ban, and bring the rewebs back")
    .argument("<site>")
    .addOption(reasonOption())
    .action(action(() => import("./unban.ts")));

  admin
    .command("hide")
    .description("keep a whole host and its subdomains out of trending, or with --page one page")
    .argument("<target>", "a host, or the address of a page")
    .option("--page", "hide only the page at that address")
    .addOption(reasonOption())
    .action(action(() => import("./hide.ts")));

  admin
    .command("unhide")
    .description("let a hidden host, or with --page a hidden page, trend again")
    .argument("<target>")
    .option("--page", "undo hide --page")
    .addOption(reasonOption())
    .action(action(() => import("./unhide.ts")));
}
