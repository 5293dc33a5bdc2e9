import { spawnSync } from "node:child_process";
import { packagePath } from "../../../lib/package-path";

// In a process of its own, because Jest's sandbox hides Node.js's warnings.
const SCRIPT = `
  require("./dist/lib/kafka/internals");
  const RequestQueue = require("kafkajs/src/network/requestQueue");
  const queue = new RequestQueue({ logger: { debug() {} } });
  queue.inflight.set(1, "a fetch");
  for (let failed = 0; failed < 20; failed++) queue.waitForPendingRequests();
  console.log(queue.eventNames().map((name) => queue.listenerCount(name)).join());
`;

test("many failed requests that wait for one fetch raise no MaxListeners warning", () => {
  const { stdout, stderr } = spawnSync(process.execPath, ["-e", SCRIPT], { cwd: packagePath(), encoding: "utf8" });
  expect({ stdout, stderr }).toEqual({ stdout: "20\n", stderr: "" });
});
