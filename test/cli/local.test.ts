import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { freePort } from "../../lib/local/ports";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";

// What goes wrong before any server is up, with shell scripts for tools. test/kafka/local-stack.test.ts has real ones.
const JAVA_17 = `[ "$1" = -version ] && echo 'openjdk version "17.0.1"' >&2 && exit; echo "Error: no such luck"; exit 1`;
const FETCH = `echo $$ >> "$UNDERTONE_HOME/fetches"; mkdir kafka registry; : > registry/app-runner.jar`;

const scratch = scratchFolder();

function machineWith(tools: Record<string, string>) {
  const home = mkdtempSync(join(scratch, "home-"));
  const install = (name: string, script: string) =>
    writeFileSync(join(home, name), `#!/bin/sh\nPATH=/bin:/usr/bin\n${script}\n`, { mode: 0o755 });
  for (const [name, script] of Object.entries({ ps: 'exec ps "$@"', ...tools })) install(name, script);
  const env = { UNDERTONE_HOME: home, PATH: home };
  return {
    home,
    env,
    install,
    local: (...args: string[]) => runCli(["local", ...args], { env }),
    fetches: () => readFileSync(join(home, "fetches"), "utf8").trim().split("\n").map(Number),
    jars: () => readdirSync(join(home, "local", "jars")),
  };
}

test("with nothing running, status says so and down succeeds", async () => {
  const { local } = machineWith({});
  expect(JSON.parse((await local("status", "--json")).stdout)).toMatchObject({ running: false, brokers: [] });
  expect(await local("down")).toMatchObject({ status: 0, stdout: "Nothing was running.\n" });
});

test.each([
  [{}, "Java 17 or later and Maven"],
  [{ java: `echo 'java version "1.8.0_402"' >&2`, mvn: FETCH }, "needs Java 17 or later on"],
  [{ java: JAVA_17 }, "needs Maven on"],
])("up names the tools that are missing (%#)", async (tools, words) => {
  expect(await machineWith(tools).local("up")).toMatchObject({ status: 1, stderr: expect.stringContaining(words) });
});

test("a failed fetch quotes Maven and keeps nothing", async () => {
  const { local, jars } = machineWith({ java: JAVA_17, mvn: `${FETCH}; echo "[ERROR] Unknown host"; exit 1` });
  expect(await local("up")).toMatchObject({ status: 1, stderr: expect.stringMatching(/proxy.*\n.*Unknown host/) });
  expect(jars()).toEqual([]);
});

test("offline, Maven may use only its own cache", async () => {
  const { env } = machineWith({ java: JAVA_17, mvn: `echo "[ERROR] $*"; exit 1` });
  const { stderr } = await runCli(["local", "up"], { env: { ...env, UNDERTONE_OFFLINE: "1" } });
  expect(stderr).toMatch(/Unset UNDERTONE_OFFLINE.*\n.* --offline /);
});

test("an interrupted fetch ends Maven, and the next one starts afresh", async () => {
  const { env, install, local, fetches, jars } = machineWith({ java: JAVA_17, mvn: `${FETCH}; exec sleep 50` });
  const up = startCli(["local", "up"], { env });
  const [maven] = await eventually(fetches);
  up.child.kill("SIGINT");
  expect(await up.exited).toMatchObject({ status: 1, stderr: expect.stringContaining("interrupted") });
  expect(() => process.kill(maven, 0)).toThrow("ESRCH");
  expect(jars()).toEqual([]);

  install("mvn", FETCH);
  await local("up");
  expect(jars()).toEqual([expect.stringMatching(/^[0-9a-f]{12}$/)]);
});

test("two commands at once fetch once, and a server that dies is quoted", async () => {
  const { local, fetches } = machineWith({ java: JAVA_17, mvn: `${FETCH}; sleep 0.5` });
  for (const result of await Promise.all([local("up"), local("up")])) {
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("no such luck") });
  }
  expect(fetches()).toHaveLength(1);
});

test("a chosen port that is busy, shared or no port is an error", async () => {
  const { local } = machineWith({ java: JAVA_17, mvn: FETCH });
  const port = `${await freePort()}`;
  const occupant = createServer().listen(Number(port), "127.0.0.1").unref();
  const busy = await local("up", "--registry-port", port);
  occupant.close();
  expect(busy).toMatchObject({ status: 1, stderr: expect.stringMatching(`port ${port} is busy.*--registry-port`) });
  expect(await local("up", "--kafka-port", port, "--registry-port", port)).toMatchObject({ status: 2 });
  expect(await local("up", "--kafka-port", "70000")).toMatchObject({ status: 2 });
});

test.each(['{"version":1,"brokers":["127.0.0.1:1"],"registry":"http://127.0.0.1:1"}', '{"vers', "null"])(
  "a state file that reads %s is not believed, and another stack's process is left alone",
  async (state) => {
    const { home, local, install } = machineWith({});
    const statePath = join(home, "local", "stack", "state.json");
    mkdirSync(join(statePath, ".."), { recursive: true });
    writeFileSync(statePath, state);
    install("java", "read line");
    const neighbour = spawn(join(home, "java"), ["-Dundertone.local=0123/broker-0/"]);
    const ended = once(neighbour, "exit");
    expect(JSON.parse((await local("status", "--json")).stdout).running).toBe(false);
    expect(await local("down")).toMatchObject({ status: 0 });
    expect(existsSync(statePath)).toBe(false);
    neighbour.stdin.end("\n");
    expect(await ended).toEqual([0, null]);
  },
);
