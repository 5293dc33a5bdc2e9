import { createHash } from "node:crypto";
import { existsSync, readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { homePath } from "../settings/home";
import { findTagged } from "./processes";

const STATE_VERSION = 1;

export interface StackAddress {
  brokers: string[];
  registry: string;
}

type StoredAddress = Partial<StackAddress> & { version?: number };

/** The data folder of the stack that `undertone local` manages. */
export function standingFolder(): string {
  return homePath("local", "stack");
}

/** 16 bytes in hex, the same for every spelling of the folder's path, whether or not the folder still exists. */
export function stackId(folder: string): string {
  return createHash("sha256")
    .update(canonical(resolve(folder)))
    .digest("hex")
    .slice(0, 32);
}

function canonical(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(canonical(dirname(path)), basename(path));
}

export function serverTag(folder: string, server: string): string {
  return `${stackId(folder)}/${server}/`;
}

/** The names of the stack's servers that have a live process, such as `broker-0` and `registry`. */
export function runningServers(folder: string): string[] {
  return findTagged(stackId(folder)).map(({ tag }) => tag.split("/")[1]);
}

/** Written once every server is ready. It may outlive them, so it is never proof that they run. */
export function writeAddress(folder: string, { brokers, registry }: StackAddress): void {
  writeFileSync(`${statePath(folder)}.new`, JSON.stringify({ version: STATE_VERSION, brokers, registry }));
  renameSync(`${statePath(folder)}.new`, statePath(folder));
}

export function readAddress(folder: string): StackAddress | undefined {
  try {
    const { version, brokers, registry } = JSON.parse(readFileSync(statePath(folder), "utf8")) as StoredAddress;
    const valid = version === STATE_VERSION && Array.isArray(brokers) && typeof registry === "string";
    return valid ? { brokers, registry } : undefined;
  } catch {
    return undefined;
  }
}

export function forgetAddress(folder: string): void {
  rmSync(statePath(folder), { force: true });
}

function statePath(folder: string): string {
  return join(folder, "state.json");
}
