import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const MAVEN = process.platform === "win32" ? "mvn.cmd" : "mvn";

/** The major version of the `java` on the PATH, or 0. It is run, because macOS ships a `java` that is only a prompt. */
export function javaVersion(): number {
  const { stderr } = spawnSync("java", ["-version"], { encoding: "utf8" });
  return Number(/version "(?:1\.)?(\d+)/.exec(stderr ?? "")?.[1] ?? 0);
}

export function hasMaven(): boolean {
  return (process.env.PATH ?? "").split(delimiter).some((folder) => existsSync(join(folder, MAVEN)));
}

/** Runs a tool to its end. If it fails, the error quotes it; if `signal` fires, it is dead before this rejects. */
export async function runTool(command: string, args: string[], cwd: string, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  // Windows starts a batch file only through its shell.
  const shell = command.endsWith(".cmd");
  const child = spawn(command, shell ? args.map((arg) => `"${arg}"`) : args, { cwd, shell });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const kill = (): boolean => child.kill("SIGKILL");
  signal?.addEventListener("abort", kill);
  await once(child, "close").finally(() => signal?.removeEventListener("abort", kill));
  const status = child.exitCode;
  signal?.throwIfAborted();
  if (status !== 0) throw new Error(complaintIn(output) || `${command} ended with status ${status}`);
}

/** The few lines of a Java program's output that say what went wrong. */
export function complaintIn(output: string): string {
  const lines = output
    .replace(/\p{Cc}\[[\d;]*m/gu, "")
    .split(/\r?\n/)
    .filter((line) => line.trim() !== "" && !/^\s+(at |\.\.\. )/.test(line));
  const errors = lines.filter((line) => /error|exception/i.test(line));
  return (errors.length > 0 ? errors.slice(0, 3) : lines.slice(-3)).map((line) => line.slice(0, 500)).join("\n");
}
