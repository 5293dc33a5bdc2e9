import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../package-path";
import { homePath } from "../settings/home";
import { endTagged } from "./processes";
import { stackId } from "./stack-folder";

/** A new data folder, whose servers and files go on `discard`, or else when this process ends. */
export function createThrowAwayFolder(): { folder: string; discard(): Promise<void> } {
  // Not in the temporary folder: that is often in memory, and a replay writes a gigabyte.
  mkdirSync(homePath("local"), { recursive: true });
  const folder = mkdtempSync(join(homePath("local"), "throw-away-"));
  const reaper = spawn(process.execPath, [packagePath("dist", "lib", "local", "reaper.js"), folder], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  reaper.unref();
  return {
    folder,
    async discard() {
      await discardStack(folder);
      reaper.kill();
    },
  };
}

export async function discardStack(folder: string): Promise<void> {
  await endTagged(stackId(folder), "SIGKILL");
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
