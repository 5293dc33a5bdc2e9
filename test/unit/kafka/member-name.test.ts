import { spawnSync } from "node:child_process";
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
