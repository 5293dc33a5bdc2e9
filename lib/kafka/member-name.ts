import { createHash, randomBytes } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { CLIENT_ID } from "./internals";

/** Tells this process from an earlier one with the same pid. */
const PROCESS_TOKEN = randomBytes(4).toString("hex");
let members = 0;

/** The client id under which a member joins. It says where the member runs, so that a replacement can recognise it. */
export function nameMember(instanceId: string | undefined): string {
  return [CLIENT_ID, placeOf(instanceId), process.pid, PROCESS_TOKEN, ++members].join("/");
}

/** Whether a member belonged to an earlier process with this instance id or, without one, to a dead one on this host. */
export function isPredecessor(name: string, instanceId: string | undefined): boolean {
  const [client, place, pid, token] = name.split("/");
  if (client !== CLIENT_ID || place !== placeOf(instanceId) || token === PROCESS_TOKEN) return false;
  return instanceId !== undefined || Number(pid) === process.pid || !isRunning(Number(pid));
}

function placeOf(instanceId: string | undefined): string {
  return instanceId === undefined ? hostname() + pidSpace() : `instance:${instanceId}`;
}

/** Containers on the host's network share its name, but a pid in one of them says nothing about another. */
function pidSpace(): string {
  try {
    const space = readFileSync("/proc/sys/kernel/random/boot_id", "utf8") + readlinkSync("/proc/self/ns/pid");
    return `:${createHash("sha256").update(space).digest("hex").slice(0, 8)}`;
  } catch {
    // Only Linux has these.
    return "";
  }
}

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}
