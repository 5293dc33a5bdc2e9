import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";

export interface CliOptions {
  env?: NodeJS.ProcessEnv;
  input?: string | Buffer;
  cwd?: string;
}

/** Starts the built command. `output` fills as it runs; `exited` settles when it ends. */
export function startCli(args: string[], { env, input, cwd }: CliOptions = {}) {
  const child = spawn(process.execPath, [packagePath("bin/undertone.js"), ...args], {
    env: { ...process.env, ...env },
    cwd,
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (output.stderr += text));
  child.stdin.on("error", () => undefined).end(input);
  const exited = new Promise<typeof output & { status: number | null }>((resolve) =>
    child.on("close", (status) => resolve({ ...output, status })),
  );
  return { child, output, exited };
}

export function runCli(args: string[], options?: CliOptions) {
  return startCli(args, options).exited;
}

export function jsonLines(text: string) {
  return text
    .split("\n")
    .filter((line) => line !== "")
    .map((line) => JSON.parse(line));
}

/** A folder that is removed after the enclosing suite. Call it where tests are declared. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "undertone-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
