import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../lib/package-path";
import { secondsSince } from "./bench";

const TICKS_PER_SECOND = 100;

export const UNDERTONE = packagePath("bin", "undertone.js");

export interface Usage {
  seconds: number;
  cpuSeconds: number;
  peakMegabytes: number;
}

/** Runs a program to its end, and gives the JSON on the last line of its output. */
export async function runForJson<T>(
  program: string,
  args: string[],
  options: { signal: AbortSignal; env?: NodeJS.ProcessEnv },
): Promise<T> {
  const { stdout } = await promisify(execFile)(program, args, { ...options, env: { ...process.env, ...options.env } });
  return JSON.parse(stdout.trim().split("\n").at(-1) ?? "") as T;
}

/** Times a Node.js script as a whole process, start-up included. */
export async function runMeasured(args: string[], signal: AbortSignal, env?: NodeJS.ProcessEnv): Promise<Usage> {
  const startedAt = performance.now();
  const preload = ["--require", join(__dirname, "usage.js")];
  const usage = await runForJson<Omit<Usage, "seconds">>(process.execPath, [...preload, ...args], { signal, env });
  return { ...usage, seconds: secondsSince(startedAt) };
}

// The rest is read from /proc, because asking a service would be part of what it costs.

export function cpuSecondsOf(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

export function megabytesOf(pid: number, measure: "resident" | "peak"): number {
  const line = new RegExp(`${measure === "peak" ? "VmHWM" : "VmRSS"}:\\s+(\\d+)`);
  return (Number(line.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * 1024) / 1e6;
}

export function machineCpuSeconds(): number {
  return cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0) / 1000;
}
