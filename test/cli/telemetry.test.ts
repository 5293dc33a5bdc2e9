import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../lib/package-path";
import { findRuntime } from "../../lib/transformers/onnx-runtime";
import { scratchFolder } from "../support/cli";
import { describeWithRuntime, fixture } from "../support/transformers";

const scratch = scratchFolder();
const SHOW = "console.log(process.env.ORT_DISABLE_TELEMETRY)";
const IMPORT = `require(${JSON.stringify(packagePath())})`;

/** Runs Node.js with nothing of this environment, in a home of its own. */
async function run(args: string[], given: NodeJS.ProcessEnv = {}) {
  const home = mkdtempSync(join(scratch, "home-"));
  const env = {
    HOME: home,
    NODE_PATH: dirname(dirname(dirname(findRuntime() ?? ""))),
    UNDERTONE_OFFLINE: "1",
    ...given,
  };
  const { stdout } = await promisify(execFile)(process.execPath, args, { env });
  return { stdout: stdout.trim(), stored: readdirSync(home, { recursive: true }) };
}

test("importing the library turns telemetry off before any worker starts, unless the user has chosen", async () => {
  expect((await run(["-e", `${IMPORT}; ${SHOW}`])).stdout).toBe("1");
  expect((await run(["-e", `${IMPORT}; ${SHOW}`], { ORT_DISABLE_TELEMETRY: "0" })).stdout).toBe("0");
});

describeWithRuntime("a command that runs a transformer", () => {
  test("stores no device id", async () => {
    const { stdout, stored } = await run([
      packagePath("bin/undertone.js"),
      "predict",
      "--model",
      fixture("bert"),
      "--text",
      "good",
    ]);
    expect(JSON.parse(stdout).label).toBeDefined();
    expect(stored).toEqual([]);
  });
});
