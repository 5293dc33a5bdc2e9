import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { isPredecessor, nameMember } from "../../../lib/kafka/member-name";

const deadPid = spawnSync("true").pid;

/** The name of a member in another process. */
function other(pid: number, instanceId?: string, place = nameMember(instanceId).split("/")[1]) {
  return `undertone/${place}/${pid}/another/1`;
}

test.each([
  ["a dead process on this host", other(deadPid), undefined, true],
  ["an earlier process with this pid", other(process.pid), undefined, true],
  ["any other process with this instance id", other(process.ppid, "one"), "one", true],
  ["a running process on this host", other(process.ppid), undefined, false],
  ["this process", nameMember("one"), "one", false],
  ["another host", other(deadPid, undefined, "elsewhere"), undefined, false],
  ["another instance id", other(deadPid, "two"), "one", false],
  ["an earlier release", "undertone", undefined, false],
])("a member of %s", (_title, name, instanceId, expected) => {
  expect(isPredecessor(name, instanceId)).toBe(expected);
});

test("a member with this host name and pid, but in another container, is no predecessor", () => {
  const namespace = jest.spyOn(fs, "readlinkSync").mockReturnValue("pid:[1]");
  const read = jest.spyOn(fs, "readFileSync").mockReturnValue("one boot");
  const neighbour = other(process.pid);
  namespace.mockReturnValue("pid:[2]");
  const verdict = isPredecessor(neighbour, undefined);
  for (const spy of [namespace, read]) spy.mockRestore();
  expect(verdict).toBe(false);
});
