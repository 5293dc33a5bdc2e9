import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { sleep } from "../process/waiting";

// No process id is ever stored. Each JVM carries a tag on its command line and is found by that, so neither a reused
// id nor a lost state file can make us signal a stranger or miss one of our own.

const GRACE_MILLISECONDS = 20_000;
const WINDOWS_LISTING = "Get-CimInstance Win32_Process | ForEach-Object { '' + $_.ProcessId + ' ' + $_.CommandLine }";

export function tagArgument(tag: string): string {
  return `-Dundertone.local=${tag}`;
}

/** The live processes whose tag starts with `prefix`. */
export function findTagged(prefix: string): { pid: number; tag: string }[] {
  return listProcesses().flatMap((line) => {
    const [, pid, tag] = /^\s*(\d+) .*?java\S* -Dundertone\.local=(\S+)/.exec(line) ?? [];
    return tag?.startsWith(prefix) ? [{ pid: Number(pid), tag }] : [];
  });
}

/** Returns once every process whose tag starts with `prefix` has gone. One that ignores SIGTERM is killed. */
export async function endTagged(prefix: string, signal: "SIGTERM" | "SIGKILL"): Promise<number> {
  const found = findTagged(prefix);
  const deadline = Date.now() + GRACE_MILLISECONDS;
  for (const { pid } of found) send(pid, signal);
  for (let left = found; left.length > 0; left = findTagged(prefix)) {
    if (Date.now() > deadline) for (const { pid } of left) send(pid, "SIGKILL");
    await sleep(100);
  }
  // A dying JVM loses its command line a moment before its ports and file locks.
  while (found.some(({ pid }) => hasThreads(pid)) && Date.now() < deadline) await sleep(20);
  return found.length;
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}

function hasThreads(pid: number): boolean {
  return Number(/^Threads:\s*(\d+)/m.exec(readProc(pid, "status"))?.[1]) > 1;
}

/** A line per process: its id, then its command line. */
function listProcesses(): string[] {
  if (process.platform === "linux") {
    const pids = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
    return pids.map((pid) => `${pid} ${readProc(Number(pid), "cmdline").replaceAll("\0", " ")}`);
  }
  const [command, ...args] =
    process.platform === "win32"
      ? ["powershell", "-NoProfile", "-Command", WINDOWS_LISTING]
      : ["ps", "-axww", "-o", "pid=,command="];
  return execFileSync(command, args, { encoding: "utf8", maxBuffer: Infinity }).split("\n");
}

function readProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return ""; // It ended meanwhile.
  }
}
