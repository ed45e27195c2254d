import { type Command, Option } from "commander";
import { EXPORT_FORMATS, NOTE_STYLES } from "../../shared/contracts/imports.ts";
import { addReweb } from "./add.ts";
import { DEFAULT_SERVER } from "./connection.ts";
import { exportRewebs } from "./export.ts";
import { followSites, unfollowSites } from "./follow.ts";
import { importFile } from "./import.ts";
import { joinSite } from "./join.ts";

function serverOption(): Option {
  const fallbacks = `REWEB_SERVER, else the one that join saved, else ${DEFAULT_SERVER}`;
  return new Option("--server <url>", `the reweb server (default: ${fallbacks})`);
}

export function addClientCommands(program: Command): void {
  program
    .command("join")
    .description("show that a website is yours, and save a key for it")
    .argument("<site>", "your website's address")
    .addOption(serverOption())
    .option("--invite <invite>", "an invite's code, or its link, which also names the server")
    .option("--move", "move your site to this address, with its keys, rewebs and readers")
    .option("--no-wait", "check once, without waiting for Enter; run it again to check again")
    .action(joinSite);

  program
    .command("add")
    .description("reweb a page, with the key that join saved or REWEB_API_KEY")
    .argument("<url>", "the page's address")
    .option("--title <text>", "a title in place of the page's own")
    .option("--note <markdown>", "what you have to say about it")
    .option("--tag <tag>", "a tag; repeat for more", (tag: string, earlier: string[] = []) => [...earlier, tag])
    .option("--via <site>", "the website of the person through whom you found it")
    .addOption(serverOption())
    .action(addReweb);

  for (const [name, description, action] of [
    ["follow", "follow members, in public, so that what they share is in your home feed", followSites],
    ["unfollow", "stop following members", unfollowSites],
  ] as const) {
    program
      .command(name)
      .description(description)
      .argument("[sites...]", "members' addresses, or files that end in .opml or .xml")
      .option("--opml <file>", "the members among a feed reader's subscriptions")
      .addOption(serverOption())
      .action(action);
  }

  program
    .command("import")
    .description("bring in links from another tool: shows a preview, and asks before publishing")
    .argument("[file]", "bookmarks as HTML, CSV, JSON or XML, a feed, or a list of links; also in a zip or gzip")
    .option("-y, --yes", "publish without asking")
    .option("--list", "show every entry, not only the first ten")
    .option("--exclude-folder <path>", "leave out a folder; repeat it for more", (path, earlier: string[] = []) => [
      ...earlier,
      path,
    ])
    .addOption(
      new Option(
        "--flagged <choice>",
        "what to do with links that look private (default: exclude, but include with --yes)",
      ).choices(["exclude", "include"]),
    )
    .option("--encoding <name>", "overrule the detected encoding, such as windows-1251")
    .addOption(
      new Option("--link <where>", "in a feed, body takes each link from the entry's text").choices(["entry", "body"]),
    )
    .option("--undo <id>", "delete the rewebs of an earlier import")
    .addOption(serverOption())
    .action(importFile);

  program
    .command("export")
    .description("write out all your rewebs")
    .addOption(new Option("--format <format>", "by default what --output ends in, else json").choices(EXPORT_FORMATS))
    .addOption(
      new Option("--notes <style>", "in a Markdown export, markdown keeps notes' formatting").choices(NOTE_STYLES),
    )
    .option("--since <date>", "only rewebs dated then or later, such as 2026-01-31")
    .option("-o, --output <file>", "a file in place of standard output")
    .addOption(serverOption())
    .action(exportRewebs);
}
