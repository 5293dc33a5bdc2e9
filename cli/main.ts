import { fstatSync, writeSync } from "node:fs";
import { CommanderError } from "commander";
import { InputError, messageOf } from "../lib/errors";
import { disableTelemetry } from "../lib/transformers/telemetry";
import { createProgram } from "./program";

async function main(): Promise<void> {
  disableTelemetry();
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
  process.stdout.write("", (error) => {
    if (error) exitForOutput(process.stdout.errored ?? error);
    process.stderr.write("", () => process.exit());
  });
}

function exitForOutput(error: NodeJS.ErrnoException): never {
  // A reader that has seen enough, such as `head`, is no failure.
  if (error.code === "EPIPE") process.exit(0);
  process.stderr.write(`undertone: cannot write the output: ${error.message}\n`);
  process.exit(1);
}

// Node.js gives a file one write and ignores a short one, which is how a disk that fills shows first.
if (fstatSync(process.stdout.fd).isFile()) {
  process.stdout._write = (chunk: Buffer, _encoding, done) => {
    try {
      for (let written = 0; written < chunk.length;) written += writeSync(process.stdout.fd, chunk, written);
    } catch (error) {
      exitForOutput(error as Error);
    }
    done();
  };
}
process.stdout.on("error", exitForOutput);
process.stderr.on("error", () => undefined);

main().catch(exitWith);
