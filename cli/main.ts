import { Argument, Command, CommanderError } from "commander";
import { Problem } from "../shared/contracts/problem.ts";
import { isTransientError } from "../shared/database/connect.ts";
import { DATA_SERVICES } from "../shared/service/names.ts";
import { readSettings, SettingError } from "../shared/service/settings.ts";
import { VERSION } from "../shared/service/version.ts";
import { addAdminCommands } from "./admin/commands.ts";
import { addClientCommands } from "./client/commands.ts";
import { EXIT, Failure } from "./failure.ts";
import { printable } from "./terminal.ts";

const settings = () => readSettings(process.env);

const program = new Command("reweb")
  .description("The retweet for the web: share pages from your own website's feed, and see who else did.")
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('Run "reweb --help" for the commands.')
  .addHelpText(
    "after",
    "\nExit codes: 0 done, 1 refused or failed, 2 wrong usage or setting, 3 a server is out of reach.",
  );

// Each command loads its own code, so that a service's process holds no other service.
program
  .command("start")
  .description("run all of reweb in one process, with a private Postgres and NATS unless you name others")
  .option("--demo", "add sample sites and rewebs, and print a key to try")
  .action(async (options) => (await import("./server/start.ts")).start(settings(), options));

program
  .command("serve")
  .description("run one service, as deployed")
  .addArgument(new Argument("<service>").choices(["gateway", ...DATA_SERVICES]))
  .action(async (service) => (await import("./server/serve.ts")).serve(service, settings()));

program
  .command("migrate")
  .description("bring the database up to date, as its owner")
  .action(async () => (await import("./admin/migrate.ts")).migrateCommand(settings()));

program
  .command("events")
  .description("print events from NATS as JSON lines")
  .argument("[subject]", "a NATS subject, such as reweb.ingest.>", "reweb.>")
  .option("--replay", "print the current state first, from each source's record")
  .option("--no-follow", "with --replay, end after the replay")
  .action(async (subject, options) => (await import("./client/events.ts")).printEvents(settings(), subject, options));

addClientCommands(program);
addAdminCommands(program, settings);

function toFailure(error: unknown): Failure | undefined {
  if (error instanceof Failure) return error;
  if (error instanceof SettingError) return new Failure(error.message, EXIT.usage);
  if (error instanceof Problem) return new Failure(error.message);
  if (!(error instanceof Error) || !("code" in error)) return undefined;
  // Postgres's codes for a missing table and a missing schema.
  if (error.code === "42P01" || error.code === "3F000")
    return new Failure('The database is not set up. Run "reweb migrate".');
  if (error.name === "PostgresError") return new Failure(`Postgres refused: ${error.message}. Check DATABASE_URL.`);
  if (!isTransientError(error) || "path" in error) return new Failure(error.message);
  return new Failure(`Cannot reach Postgres: ${error.message || error.code}. Check DATABASE_URL.`, EXIT.unreachable);
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT.usage);
  const failure = toFailure(error);
  console.error(failure ? printable(failure.message) : error);
  process.exit(failure?.exitCode ?? EXIT.failed);
}
