import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { configuredLogger, requireCluster } from "../../lib/pipeline/connect";
import { tearDown } from "../../lib/pipeline/setup/setup";
import { HOPS } from "../../lib/pipeline/topology";
import { SETTING_GROUPS } from "../../scripts/settings-catalogue";
import { SERVICE_NAMES } from "../../services";
import { scratchFolder } from "../support/cli";
import { runAsContainer, type Container } from "../support/deployment/as-container";
import { checkoutAsImage } from "../support/deployment/image";
import { eventually } from "../support/eventually";
import { exportedLines } from "../support/export";
import { closeServers, jetstreamPost, replaying, startJetstream } from "../support/feed-servers";
import { testCluster, uniquePrefix } from "../support/kafka";
import { describeWith, findTool } from "../support/needs";
import { buildDocumentedOverlay } from "./manifests";

type Resource = ReturnType<typeof buildDocumentedOverlay>[number];

jest.setTimeout(300_000);

// One story: each test starts from what the one before left.
describeWith(
  { Kafka: testCluster(), kustomize: findTool("kustomize") },
  "the Kubernetes workloads, as processes",
  () => {
    const scratch = scratchFolder();
    const prefix = uniquePrefix();
    const exported = join(scratch, "exported");
    const SECRETS: Record<string, Record<string, string>> = {
      "undertone-monitor": { token: "a-test-token" },
      "undertone-export": { to: exported },
    };
    const pods = new Map<string, Container & { root: string; spec: Resource }>();
    let resources: Resource[];
    let feedUrl: string;
    const ofKind = (kind: string) => resources.filter((resource) => resource.kind === kind);

    /** As a kubelet would, but with each mount in a folder of the pod's own, and the test's addresses. */
    async function start({ metadata, spec: { template } }: Resource, spec: Resource) {
      const root = join(scratch, "pods", metadata.name);
      for (const { name, mountPath } of spec.volumeMounts) {
        mkdirSync(join(root, mountPath), { recursive: true });
        const secret = template.spec.volumes.find((volume: Resource) => volume.name === name)?.secret;
        if (secret && !secret.optional) expect(SECRETS).toHaveProperty([secret.secretName]);
        for (const [key, value] of Object.entries(SECRETS[secret?.secretName] ?? {}))
          writeFileSync(join(root, mountPath, key), value);
      }
      const environment = {
        ...ofKind("ConfigMap").find((map) => map.metadata.name === spec.envFrom[0].configMapRef.name).data,
      };
      for (const { name, value, valueFrom } of spec.env ?? []) {
        if (valueFrom) expect(valueFrom.fieldRef.fieldPath).toBe("metadata.name");
        environment[name] = value?.replace(/^\//, `${root}/`) ?? `${metadata.name}-0`;
      }
      const settings = Object.values(SETTING_GROUPS).flatMap((group) => Object.values(group));
      const known = settings.flatMap(({ env, secret }) => (secret ? [env, `${env}_FILE`] : [env]));
      expect(known).toEqual(expect.arrayContaining(Object.keys(environment)));
      Object.assign(environment, {
        UNDERTONE_PREFIX: prefix,
        UNDERTONE_BLUESKY_URL: feedUrl,
        UNDERTONE_EXPORT_FORMAT: "jsonl",
      });
      const service = { image: spec.image, command: spec.args, environment };
      return { root, spec, ...(await runAsContainer(checkoutAsImage(), service, { home: join(root, "home/node") })) };
    }

    beforeAll(async () => {
      resources = buildDocumentedOverlay(scratch);
      feedUrl = (await startJetstream(replaying([jetstreamPost(1, "I love this rain")]))).url;
    });

    afterAll(async () => {
      await Promise.all([...pods.values()].map((pod) => pod.stop()));
      closeServers();
      await tearDown(requireCluster({ prefix }), configuredLogger());
    });

    test("each service has a workload, and scaling follows real groups up to the number of partitions", () => {
      const names = ofKind("StatefulSet").map(({ metadata }) => metadata.name);
      expect(names.sort()).toEqual([...SERVICE_NAMES, "export", "ingest"].map((name) => `undertone-${name}`).sort());
      expect(ofKind("ScaledObject")).toHaveLength(3);
      for (const { spec } of ofKind("ScaledObject")) {
        const { consumerGroup, topic } = spec.triggers[0].metadata;
        const hop = HOPS.find(({ group }) => `undertone.${group}` === consumerGroup)!;
        expect([topic, spec.scaleTargetRef.name]).toEqual([`undertone.${hop.from}`, `undertone-${hop.stage}`]);
        expect(`${spec.maxReplicaCount}`).toBe(ofKind("ConfigMap")[0].data.UNDERTONE_PARTITIONS);
      }
    });

    test("the job's containers succeed in turn", async () => {
      const [job] = ofKind("Job");
      for (const container of [...job.spec.template.spec.initContainers, ...job.spec.template.spec.containers]) {
        expect(await (await start(job, container)).exited).toEqual({ status: 0, output: expect.any(String) });
      }
    });

    test("every workload passes its probes, and serves metrics on the port that is scraped", async () => {
      for (const set of ofKind("StatefulSet")) {
        const { metadata, spec } = set.spec.template;
        const pod = await start(set, spec.containers[0]);
        pods.set(set.metadata.name, pod);
        const { containerPort } = pod.spec.ports.find(({ name }: Resource) => name === "metrics");
        const configured = ofKind("ConfigMap")[0].data.UNDERTONE_METRICS_PORT;
        expect([`${containerPort}`, metadata.annotations["prometheus.io/port"]]).toEqual([configured, configured]);
      }
      for (const { spec, env } of pods.values()) {
        const probes = [spec.startupProbe, spec.livenessProbe, spec.readinessProbe].map(({ httpGet }) => httpGet);
        for (const { path, port } of [...probes, { path: "/metrics", port: "metrics" }]) {
          expect(port).toBe("metrics");
          const status = async () => (await fetch(`http://127.0.0.1:${env.UNDERTONE_METRICS_PORT}${path}`)).status;
          await eventually(async () => expect([spec.args, await status()]).toEqual([spec.args, 200]), 120_000);
        }
      }
    });

    test("the secrets' files open the monitor, and take a post from the feed to the export", async () => {
      const url = `http://127.0.0.1:${pods.get("undertone-monitor")!.env.UNDERTONE_PORT}/api/watches`;
      const answers = ["a-test-token", "another"].map((token) =>
        fetch(url, { headers: { authorization: `Bearer ${token}` } }),
      );
      expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([200, 401]);
      await eventually(() => expect(exportedLines(exported)).toMatchObject([{ text: "I love this rain" }]));
    });

    test("SIGTERM drains each, and the feed's cursor is on its volume", async () => {
      for (const pod of pods.values()) expect(await pod.stop()).toMatchObject({ status: 0 });
      expect(readdirSync(join(pods.get("undertone-ingest")!.root, "cursors"))).not.toEqual([]);
    });
  },
);
