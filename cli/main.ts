import { CommanderError } from "commander";
import { InputError, messageOf } from "../lib/errors";
import { createProgram } from "./program";

async function main(): Promise<void> {
  const program = await createProgram(process.argv[2]);
  await program.parseAsync();
  exitOnceFlushed(Number(process.exitCode ?? 0));
}

function exitWith(error: unknown): void {
  // Commander has already printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return exitOnceFlushed(error.exitCode === 0 ? 0 : 2);
  const detail = process.env.UNDERTONE_LOG_LEVEL === "debug" && error instanceof Error ? error.stack : messageOf(error);
  process.stderr.write(`undertone: ${detail}\n`);
  exitOnceFlushed(error instanceof InputError ? 2 : 1);
}

/** A connection or an input that is still open must not keep a finished command alive. */
function exitOnceFlushed(status: number): void {
  process.exitCode = status;
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`undertone: cannot write the output: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});
process.stderr.on("error", () => undefined);

main().catch(exitWith);
