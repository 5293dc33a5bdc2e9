// Holds processes to a share of a core with Linux's control groups, of either version.
import { existsSync, mkdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const ROOT = "/sys/fs/cgroup";
const PERIOD_MICROSECONDS = 100_000;

/** Whether `limitCpu` can work here. It takes root, or a control group that has been handed to the user. */
export function canLimitCpu(): boolean {
  const group = createGroup(`undertone-${process.pid}-check`, 1);
  if (group !== undefined) rmdirSync(group);
  return group !== undefined;
}

/** Gives the function that lifts the limit. */
export function limitCpu(pid: number, share: number): () => void {
  const group = createGroup(`undertone-${pid}`, share);
  if (group === undefined) throw new Error(`cannot make a control group in ${ROOT}`);
  writeFileSync(join(group, "cgroup.procs"), String(pid));
  return () => {
    const remaining = readFileSync(join(group, "cgroup.procs"), "utf8").trim();
    if (remaining !== "") writeFileSync(join(ownGroup(), "cgroup.procs"), remaining);
    rmdirSync(group);
  };
}

/** In version 1 the processor has a hierarchy of its own. */
function ownGroup(): string {
  const memberships = readFileSync("/proc/self/cgroup", "utf8");
  const version1 = /^\d+:(?:\w+,)*cpu(?:,\w+)*:(.*)$/m.exec(memberships);
  return version1 ? join(ROOT, "cpu", version1[1]) : join(ROOT, /^0::(.*)$/m.exec(memberships)?.[1] ?? "");
}

/** In version 2 a group with processes can have no limited child, so the nearest ancestor that allows one is taken. */
function createGroup(name: string, share: number): string | undefined {
  if (process.platform !== "linux") return undefined;
  for (let parent = ownGroup(); parent.startsWith(ROOT); parent = dirname(parent)) {
    const group = join(parent, name);
    try {
      mkdirSync(group);
      setQuota(group, Math.round(share * PERIOD_MICROSECONDS));
      return group;
    } catch {
      if (existsSync(group)) rmdirSync(group);
    }
  }
  return undefined;
}

function setQuota(group: string, microseconds: number): void {
  const set = (file: string, value: string): void => writeFileSync(join(group, file), value, { flag: "r+" });
  if (existsSync(join(group, "cpu.max"))) return set("cpu.max", `${microseconds} ${PERIOD_MICROSECONDS}`);
  set("cpu.cfs_period_us", String(PERIOD_MICROSECONDS));
  set("cpu.cfs_quota_us", String(microseconds));
}
