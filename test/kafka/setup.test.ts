import { readFileSync } from "node:fs";
import { packagePath } from "../../lib/package-path";
import { TOPIC_SETTINGS, type ClusterSettings } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { AvroCodec } from "../../lib/pipeline/codecs/avro";
import { requireCluster } from "../../lib/pipeline/connect";
import { connectClient } from "../../lib/kafka/client";
import { RemoteRegistry } from "../../lib/pipeline/registry/registry";
import { setUp, tearDown } from "../../lib/pipeline/setup/setup";
import { TOPIC_NAMES } from "../../lib/pipeline/topology";
import { callRegistry, startRegistryFront, type Override } from "../support/cluster/registry-front";
import { warningsInto } from "../support/cluster/warnings";
import { eventually } from "../support/eventually";
import { closeServers } from "../support/feed-servers";
import { testCluster, uniquePrefix } from "../support/kafka";
import { describeWith } from "../support/needs";
import { silent } from "../support/pipeline";
import { isolateProxySettings, startProxy } from "../support/proxy";

describeWith({ Kafka: testCluster() }, "setup and the registry", () => {
  const options = resolveSettings(TOPIC_SETTINGS, { partitions: 1 });
  const made: ClusterSettings[] = [];
  let front: Awaited<ReturnType<typeof startRegistryFront>>;

  function newCluster() {
    made.push(requireCluster({ prefix: uniquePrefix() }));
    return made.at(-1)!;
  }
  const openRegistry = async (cluster: ClusterSettings, log = silent) =>
    new RemoteRegistry(await connectClient(cluster, log));
  // Other tests register at the same time, which the local registry may refuse.
  const call = (method: string, path: string, body?: object) =>
    eventually(() => callRegistry(testCluster()!.registry, method, path, body));
  const released = (name: string) => readFileSync(packagePath(`test/fixtures/schemas/1/${name}.avsc`), "utf8");

  isolateProxySettings();
  beforeEach(async () => void (front = await startRegistryFront(testCluster()!.registry)));
  afterEach(closeServers);
  afterAll(async () => {
    for (const cluster of made) await tearDown(cluster, silent);
  });

  test("several run at once, with one prefix or with different ones", async () => {
    const [shared, other, third] = [newCluster(), newCluster(), newCluster()];
    const reports = await Promise.all([shared, shared, other, third].map((own) => setUp(own, options, silent)));
    const createdOnce = [...reports[0].created, ...reports[1].created].sort();
    expect(createdOnce).toEqual(TOPIC_NAMES.map((topic) => shared.prefix + topic).sort());
    for (const cluster of [shared, other, third]) {
      expect(await setUp(cluster, options, silent)).toEqual({ created: [], registered: [], differences: [] });
    }
  });

  test("passing errors of the registry are outlasted, and no compatibility level is touched", async () => {
    const cluster = newCluster();
    const subject = `${cluster.prefix}dead-letters-value`;
    await call("POST", `/subjects/${subject}/versions`, { schema: released("dead-letter") });
    await call("PUT", `/config/${subject}`, { compatibility: "FULL_TRANSITIVE" });
    const errors: Record<string, Override[]> = {
      "GET /subjects": [[503, {}], "reset"],
      [`POST /subjects/${cluster.prefix}posts-value/versions`]: [
        [409, { message: "An artifact with ID 'posts-value' in group 'null' already exists." }],
        [500, { message: "Timeout trying to lock table" }],
        "reset",
      ],
    };
    front.override = (asked) => errors[asked]?.shift();
    const { registered } = await setUp({ ...cluster, registry: front.url }, options, silent);
    expect([registered.length, Object.values(errors).flat()]).toEqual([TOPIC_NAMES.length, []]);
    expect(front.calls.filter((asked) => asked.includes("/config"))).toEqual([]);
    expect(await call("GET", `/config/${subject}`)).toMatchObject({ compatibilityLevel: "FULL_TRANSITIVE" });
  });

  test("an incompatible subject is refused at once, with the registry's reason", async () => {
    const cluster = newCluster();
    const subject = `${cluster.prefix}posts-value`;
    await call("POST", `/subjects/${subject}/versions`, { schema: released("replay-receipt") });
    await call("PUT", `/config/${subject}`, { compatibility: "BACKWARD" });
    const registry = await openRegistry(cluster);
    await expect(registry.register("posts")).rejects.toThrow(/refused the schema for .*posts-value .*incompatible/i);
    await expect(registry.idOf("posts")).rejects.toThrow("run `undertone setup`");
  });

  test("until setup is run again, records are written with the earlier release's schema, with a warning", async () => {
    const cluster = newCluster();
    const path = `/subjects/${cluster.prefix}dead-letters-value/versions`;
    const { id } = (await call("POST", path, { schema: released("dead-letter") })) as { id: number };
    const lines: string[] = [];
    const registry = await openRegistry(cluster, warningsInto(lines));
    const avro = await AvroCodec.open(registry, "dead-letters");
    const place = { topic: "posts", partition: 0, offset: 1, key: null, value: null, truncated: false, failedAt: 2 };
    const letter = { id: "a", stage: "clean", reason: "r", detail: "d", ...place };
    const bytes = avro.encode({ ...letter, headers: [{ key: "trace", value: null }] });
    expect([bytes.readInt32BE(1), avro.decode(bytes)]).toEqual([id, { ...letter, headers: [] }]);
    expect(lines).toEqual([expect.stringMatching(/"leftOut":\["headers"\].*run `undertone setup`/)]);
  });

  test("an id that is forbidden is unknown, but only while our own schemas can be read", async () => {
    const registry = await openRegistry({ ...newCluster(), registry: front.url });
    await registry.register("posts");
    const own = await registry.idOf("posts");
    front.override = (asked) => (asked === `GET /schemas/ids/${own}` ? undefined : [403, {}]);
    await registry.check();
    expect(await registry.typeOf(999_999)).toBeUndefined();
    front.override = () => [403, {}];
    await expect(registry.typeOf(999_999)).rejects.toThrow(/refused the credentials.*may read schemas by id/);
  });

  test("the registry is reached through the proxy that the environment names", async () => {
    const proxy = await startProxy(front.url);
    process.env.HTTP_PROXY = proxy.url;
    await (await openRegistry({ ...newCluster(), registry: "http://registry.test:8081" })).check();
    expect([proxy.asked, front.calls]).toEqual([["CONNECT registry.test:8081"], ["GET /subjects"]]);
  });
});
