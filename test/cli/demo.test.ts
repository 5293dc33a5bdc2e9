import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { asJsonLines, generatedPosts } from "../support/pipeline";

const home = scratchFolder();
const env = {
  UNDERTONE_HOME: home,
  UNDERTONE_OFFLINE: "1",
  UNDERTONE_DATA: "",
  KAFKA_BROKERS: "",
  SCHEMA_REGISTRY_URL: "",
};

describe("demo", () => {
  test("with only Node.js and no network, runs in-process on the sample and says both", async () => {
    mkdirSync(join(home, "empty"));
    const { status, stdout, stderr } = await runCli(["demo"], {
      env: { ...env, PATH: join(home, "empty"), JAVA_HOME: "" },
    });
    expect(status).toBe(0);
    expect(stderr).toMatch(/Running in-process, without Kafka: local Kafka needs Java/);
    expect(stdout).toMatch(/Accuracy +\d+\.\d+%\n.*accuracy means little/);
    expect(stdout).toMatch(/^featurize +6\d\d /m);
  });

  test("--limit samples every class of a sorted file, of which a part is held out", async () => {
    const sorted = generatedPosts(4000).sort((a, b) => a.label!.localeCompare(b.label!));
    writeFileSync(join(home, "sorted.jsonl"), asJsonLines(sorted));
    const args = ["demo", "--in-process", "--json", "--train", join(home, "sorted.jsonl"), "--limit", "300"];
    const result = JSON.parse((await runCli(args, { env })).stdout);
    expect(result).toMatchObject({ transport: "in-process", trained: 300, posts: 300, predictions: 300 });
    expect(result.accuracy).toBeGreaterThan(0.9);
  });

  test("a corpus that cannot be trained on is a wrong input, with the cause", async () => {
    writeFileSync(
      join(home, "one.jsonl"),
      asJsonLines(generatedPosts(300).filter(({ label }) => label === "positive")),
    );
    const { status, stderr } = await runCli(["demo", "--in-process", "--train", join(home, "one.jsonl")], { env });
    expect([status, stderr.trim().split("\n").at(-1)]).toEqual([2, expect.stringContaining("positive")]);
  });

  test("--stay keeps the live page up until Ctrl-C", async () => {
    const { child, output, exited } = startCli(["demo", "--in-process", "--stay"], { env });
    const url = await eventually(() => /Streaming test posts to (\S+)/.exec(output.stderr)![1]);
    expect((await fetch(url)).status).toBe(200);
    child.kill("SIGINT");
    expect((await exited).status).toBe(0);
  });
});

describe("without a broker", () => {
  const nowhere = { ...env, KAFKA_BROKERS: "127.0.0.1:1", SCHEMA_REGISTRY_URL: "http://127.0.0.1:1" };

  test.each(["setup", "run all", "ingest -", "demo"])("`%s` names the address and the fix", async (command) => {
    const { status, stderr } = await runCli(command.split(" "), { env: nowhere, input: "a post" });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/cannot reach Kafka at 127\.0\.0\.1:1 .*undertone local up/),
    ]);
  });

  test("with nothing set, a command says how to get one", async () => {
    expect(await runCli(["status"], { env })).toMatchObject({ status: 1, stderr: expect.stringContaining("local up") });
  });
});
