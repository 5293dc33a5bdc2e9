import { Socket } from "node:net";
import { sleep } from "../../lib/process/waiting";
import { connectKafka } from "../../lib/pipeline/transports";
import { HOPS } from "../../lib/pipeline/topology";
import { eventually } from "../support/eventually";
import { testCluster } from "../support/kafka";
import { describeWith } from "../support/needs";
import { openPipeline, silent, type TestPipeline } from "../support/pipeline";

describeWith({ Kafka: testCluster() }, "connections that several callers share", () => {
  let pipeline: TestPipeline;
  beforeAll(async () => void (pipeline = await openPipeline("kafka", 1)));
  afterAll(() => pipeline.close());
  afterEach(() => jest.restoreAllMocks());

  test("serve a caller that arrives while another is still connecting", async () => {
    const transport = await connectKafka(pipeline.cluster, silent);
    const asking = [];
    for (let caller = 0; caller < 60; caller++) {
      asking.push(transport.describeGroup(HOPS[caller % HOPS.length]));
      await new Promise(setImmediate);
    }
    expect(await Promise.all(asking)).toEqual(asking.map(() => ({ members: 0, lag: 0 })));
    await transport.close();
  });

  test("leave no socket open when they are closed in mid-call", async () => {
    const connecting = jest.spyOn(Socket.prototype, "connect");
    for (const pause of [0, 2, 4, 8, 16, 32]) {
      const transport = await connectKafka(pipeline.cluster, silent);
      const asking = Promise.allSettled(HOPS.map((hop) => transport.describeGroup(hop)));
      await sleep(pause);
      await Promise.all([transport.close(), asking]);
    }
    const ports = pipeline.cluster.brokers.map((broker) => Number(broker.split(":")[1]));
    const sockets = connecting.mock.contexts as Socket[];
    expect(sockets.length).toBeGreaterThan(6);
    const isOpenToKafka = (socket: Socket) => !socket.destroyed && ports.includes(socket.remotePort!);
    await eventually(() => expect(sockets.filter(isOpenToKafka)).toHaveLength(0), 5000);
  });
});
