import { Kafka, logLevel, Partitioners, type KafkaConfig } from "kafkajs";
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { fetchJars, jarsFolder } from "../../lib/local/jars";
import { KAFKA_VERSION, kafkaVersionOf } from "../../lib/local/kafka-version";
import { missingLocalTools, startLocalStack } from "../../lib/local/local-stack";
import { endTagged, findTagged } from "../../lib/local/processes";
import { stackId, type StackAddress } from "../../lib/local/stack-folder";
import { packagePath } from "../../lib/package-path";
import { USUAL_PORTS } from "../../lib/settings/local";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { describeWith, findTool } from "../support/needs";

jest.setTimeout(240_000);

async function register(registry: string, name: string): Promise<number> {
  const response = await fetch(`${registry}/subjects/${name}/versions`, {
    method: "POST",
    headers: { "content-type": "application/json", connection: "close" },
    body: JSON.stringify({ schema: JSON.stringify({ type: "record", name, fields: [] }) }),
  });
  return ((await response.json()) as { id: number }).id;
}

/** Appends a record to a topic of one partition, and gives its offset. */
async function append(config: KafkaConfig): Promise<number> {
  const kafka = new Kafka({ ...config, logLevel: logLevel.NOTHING, retry: { retries: 20, maxRetryTime: 2000 } });
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  const sent = producer.send({ topic: "kept", messages: [{ partition: 0, value: "x" }] });
  return Number((await sent.finally(() => producer.disconnect()))[0].baseOffset);
}

describeWith({ "Java 17 and Maven": missingLocalTools().length === 0 }, "the local stack", () => {
  const home = join(scratchFolder(), "a home, with; odd $signs é");
  const folder = join(home, "local", "stack");
  const env = { UNDERTONE_HOME: home };
  const local = (...args: string[]) => runCli(["local", ...args], { env });
  const status = async () => JSON.parse((await local("status", "--json")).stdout);
  const processes = (of = folder) => findTagged(stackId(of));

  beforeAll(async () => {
    await fetchJars({});
    mkdirSync(join(home, "local"), { recursive: true });
    symlinkSync(dirname(jarsFolder()), join(home, "local", "jars"));
  });
  afterAll(() => endTagged(stackId(folder), "SIGKILL"));

  // Each of these starts from what the one before left.
  describe("from the command line", () => {
    let stack: StackAddress;

    test("an interrupted start leaves nothing running", async () => {
      const up = startCli(["local", "up"], { env });
      await eventually(() => expect(processes()).toHaveLength(2));
      up.child.kill("SIGTERM");
      expect(await up.exited).toMatchObject({ status: 1 });
      expect(processes()).toEqual([]);
    });

    test("two starts at once give one stack, away from busy ports", async () => {
      // If a port cannot be taken here, it is busy already.
      const occupants = Object.values(USUAL_PORTS).map((port) =>
        createServer()
          .on("error", () => undefined)
          .listen(port, "127.0.0.1"),
      );
      const [first, second] = await Promise.all([local("up", "--json"), local("up", "--json")]);
      for (const occupant of occupants) occupant.close();
      expect(first.stderr + second.stderr).toMatch(/Port 9092 is busy, so Kafka takes \d+\nPort 8081 is busy/);
      stack = await status();
      expect([JSON.parse(first.stdout), JSON.parse(second.stdout)]).toEqual([stack, stack]);
      expect(processes()).toHaveLength(2);
    });

    describeWith({ ss: findTool("ss") }, "its sockets", () => {
      test("all listen on loopback", () => {
        const sockets = execFileSync("ss", ["-Hltnp"], { encoding: "utf8" }).split("\n");
        const own = sockets.filter((line) => processes().some(({ pid }) => line.includes(`pid=${pid},`)));
        expect(new Set(own.map((line) => /(\S+):\d+ /.exec(line)![1]))).toEqual(new Set(["127.0.0.1"]));
      });
    });

    test("asking for other ports while it runs is refused", async () => {
      expect(await local("up", "--kafka-port", "19092")).toMatchObject({ status: 2 });
    });

    test("records and schema ids outlive SIGKILL", async () => {
      expect(await append(stack)).toBe(0);
      const ids = [await register(stack.registry, "first"), await register(stack.registry, "second")];
      await endTagged(stackId(folder), "SIGKILL");
      expect(await status()).toMatchObject({ running: false });

      const restarted: StackAddress = JSON.parse((await local("up", "--json")).stdout);
      expect(await register(restarted.registry, "third")).toBeGreaterThan(ids[1]);
      expect(await register(restarted.registry, "second")).toBe(ids[1]);
      expect(await append(restarted)).toBe(1);
    });

    test("down leaves nothing running, even with the state file lost", async () => {
      rmSync(join(folder, "state.json"));
      expect(await local("down")).toMatchObject({ status: 0, stdout: expect.stringContaining("Stopped") });
      expect(processes()).toEqual([]);
    });
  });

  test("a store of the first release, which names no Kafka version, opens on the Kafka that made it", async () => {
    const released = join(home, "released", "local");
    const [own, ownEnv] = [join(released, "stack"), { UNDERTONE_HOME: dirname(released) }];
    const up = async () => JSON.parse((await runCli(["local", "up", "--json"], { env: ownEnv })).stdout);
    mkdirSync(join(own, "broker-0"), { recursive: true });
    symlinkSync(dirname(jarsFolder()), join(released, "jars"));
    expect(kafkaVersionOf(own)).toBe(KAFKA_VERSION);
    await fetchJars({}, "4.3.2");
    const controller = "process.roles=controller\ncontroller.listener.names=C\nlisteners=C://127.0.0.1:1";
    const store = `node.id=0\nlog.dirs=data\ncontroller.quorum.voters=0@127.0.0.1:1\n${controller}\n`;
    writeFileSync(join(own, "broker-0", "server.properties"), store);
    const tool = ["-cp", join(jarsFolder("4.3.2"), "kafka", "*"), "kafka.tools.StorageTool", "format"];
    const id = `--cluster-id=${Buffer.from(stackId(own), "hex").toString("base64url")}`;
    execFileSync("java", [...tool, id, "--config", "server.properties"], { cwd: join(own, "broker-0"), stdio: "pipe" });
    try {
      expect(await append(await up())).toBe(0);
    } finally {
      await endTagged(stackId(own), "SIGKILL");
    }
  });

  test("a throw-away stack goes when its owner is killed", async () => {
    const script = `require(process.argv[1]).startLocalStack({ throwAway: true })`;
    const args = ["--eval", script, packagePath("dist/lib/local/local-stack.js")];
    const owner = spawn(process.execPath, args, { env: { ...process.env, ...env } });
    const own = await eventually(() => {
      const own = join(
        home,
        "local",
        readdirSync(join(home, "local")).find((name) => name.startsWith("throw-away"))!,
      );
      expect(processes(own)).toHaveLength(2);
      return own;
    });
    owner.kill("SIGKILL");
    await eventually(() => expect([processes(own), existsSync(own)]).toEqual([[], false]));
  });

  test("three nodes with a SASL listener carry on without one, and take it back", async () => {
    const login = 'org.apache.kafka.common.security.plain.PlainLoginModule required user_reader="secret";';
    const stack = await startLocalStack({
      throwAway: true,
      nodes: 3,
      listeners: { GUARDED: "SASL_PLAINTEXT" },
      properties: { "sasl.enabled.mechanisms": "PLAIN", "listener.name.guarded.plain.sasl.jaas.config": login },
    });
    const sasl = { mechanism: "plain", username: "reader", password: "secret" } as const;
    try {
      expect(await append({ brokers: stack.listeners.GUARDED, sasl })).toBe(0);
      await stack.servers.brokers[1].stop();
      expect(processes(stack.folder)).toHaveLength(3);
      expect(await append(stack)).toBeGreaterThan(0);
      await stack.servers.brokers[1].start();
      expect(await append({ brokers: [stack.brokers[1]] })).toBeGreaterThan(1);
    } finally {
      await stack.stop();
    }
    expect([processes(stack.folder), existsSync(stack.folder)]).toEqual([[], false]);
  });
});
