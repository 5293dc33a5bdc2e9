import { Kafka, logLevel } from "kafkajs";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";

describeWith({ Kafka: testCluster() }, "the demo on a given cluster", () => {
  const env = { UNDERTONE_HOME: scratchFolder(), UNDERTONE_OFFLINE: "1", UNDERTONE_DATA: "" };

  /** The topics, groups and subjects that are left of the demo which printed this. */
  async function leftovers(stderr: string) {
    const [prefix] = /undertone-demo-\w+\./.exec(stderr)!;
    const { brokers, registry } = testCluster()!;
    const admin = new Kafka({ brokers, logLevel: logLevel.NOTHING }).admin();
    await admin.connect();
    const names = [
      ...(await admin.listTopics()),
      ...(await admin.listGroups()).groups.map(({ groupId }) => groupId),
      ...((await (await fetch(`${registry}/subjects`)).json()) as string[]),
    ];
    await admin.disconnect();
    return names.filter((name) => name.startsWith(prefix));
  }

  test("gives the answer that it gives in-process, and leaves nothing behind", async () => {
    const [onKafka, inProcess] = await Promise.all(
      [[], ["--in-process"]].map((more) => runCli(["demo", "--json", ...more], { env })),
    );
    const { transport, trained, posts, predictions, accuracy, model } = JSON.parse(onKafka.stdout);
    expect([onKafka.status, transport, predictions]).toEqual([0, "kafka", posts]);
    expect(trained + posts).toBeGreaterThanOrEqual(600);
    expect(JSON.parse(inProcess.stdout)).toMatchObject({
      transport: "in-process",
      trained,
      predictions,
      accuracy,
      model,
    });
    await eventually(async () => expect(await leftovers(onKafka.stderr)).toEqual([]));
  }, 120_000);

  test("cleans up after Ctrl-C", async () => {
    const { child, output, exited } = startCli(["demo"], { env });
    await eventually(() => expect(output.stderr).toContain("Live page: http://127.0.0.1:"));
    expect((await leftovers(output.stderr)).length).toBeGreaterThan(0);
    child.kill("SIGINT");
    expect([0, 130]).toContain((await exited).status);
    await eventually(async () => expect(await leftovers(output.stderr)).toEqual([]));
  }, 120_000);
});
