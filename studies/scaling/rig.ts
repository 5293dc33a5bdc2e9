import { cpus } from "node:os";
import { InputError } from "../../lib/errors";
import type { Post } from "../../lib/post";
import { sleep, withDeadline } from "../../lib/process/waiting";
import type { ClusterSettings } from "../../lib/settings/cluster";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { until, untilDrained } from "../../lib/pipeline/drained";
import { HOP } from "../../lib/pipeline/topology";
import { ingest } from "../../services/ingest";
import { spawnService, type ServiceProcess } from "../../services/launch/service-process";
import type { Pipeline } from "../../services/launch/temporary-pipeline";
import { sourceOf } from "../corpora/draw";
import type { Sizes } from "../sizes";
import { limitCpu } from "./cpu-limit";
import { BACKLOG_PER_MEMBER, underLoad, type Load } from "./load";
import { hasPrometheus, scrape, scrapingReader, startPrometheus, type Prometheus } from "./readers";
import { CPU, latencyQuantile, ratesOf, RECORDS, sumOf, type Rate } from "./readings";

export const LIVE_STAGES = ["clean", "featurize", "classify"] as const;
const MAX_WINDOWS = 5;
const JOIN_MS = 300_000;
/** A member stands for one core. */
const MEMBER_ENV = { UNDERTONE_INFERENCE_THREADS: "1" };

type LiveStage = (typeof LIVE_STAGES)[number];

export interface Window {
  postsPerSecond: number;
  /** Seconds, at the median and the 99th percentile. */
  latency: [number | null, number | null];
  /** Cores that each of `LIVE_STAGES` kept busy. */
  stageCores: number[];
  /** The share of all this machine's CPU time that was in use, by anything. */
  machineBusy: number;
  /** Posts sent and not yet answered, as the window ended. */
  backlog: number;
}

/** A pipeline whose live stages can gain and lose members, and the means to read their metrics. */
export class Rig {
  readonly prometheus: Promise<Prometheus> | undefined;
  private processes: ServiceProcess[] = [];
  private model = "";

  constructor(
    private readonly pipeline: Pipeline,
    private readonly timing: Sizes["pipeline"],
  ) {
    this.prometheus = hasPrometheus() ? startPrometheus(pipeline.signal).then(pipeline.own) : undefined;
  }

  /** Stages that are not named keep their members. The newest members leave first. */
  async resize(members: Partial<Record<LiveStage, number>>): Promise<void> {
    const { cluster, log, own } = this.pipeline;
    const resizing = LIVE_STAGES.map(async (stage) => {
      const running = this.membersOf(stage);
      const count = members[stage] ?? running.length;
      await Promise.all(running.slice(count).map((member) => member.stop()));
      const start = (): Promise<ServiceProcess> =>
        spawnService(stage, cluster as ClusterSettings, log, MEMBER_ENV).then(own);
      const added = await Promise.all(Array.from({ length: count - running.length }, start));
      return [...running.slice(0, count), ...added];
    });
    this.processes = (await Promise.all(resizing)).flat();
    await (await this.prometheus)?.watch(this.processes.map(({ metricsUrl }) => metricsUrl));
    // A classifier joins its group only once it has a model.
    if (this.model !== "") await this.untilReady();
  }

  /** Replays a corpus through the training lane. Gives the seconds until every classifier has its model. */
  async train(posts: Post[], seed: number): Promise<{ seconds: number; modelBytes: number }> {
    const { transport, signal } = this.pipeline;
    const startedAt = performance.now();
    const corpus = { name: "scaling", options: { seed, tune: false, calibrate: false } };
    const { sealedRun } = await ingest(this.pipeline, sourceOf(posts), { corpus, signal });
    await untilDrained(transport, "training", signal);
    const manifest = (await Catalogue.read(transport)).models().find(({ run }) => run === sealedRun);
    if (manifest === undefined) throw new InputError(`No model could be built from ${posts.length} posts. Give more.`);
    this.model = manifest.model;
    await this.untilModelLoaded();
    const seconds = (performance.now() - startedAt) / 1000;
    await this.untilReady();
    return { seconds, modelBytes: manifest.size };
  }

  async publish(model: Uint8Array): Promise<void> {
    this.model = (await publishModel(this.pipeline.transport, model, { keepModels: 2 })).model;
    await this.untilModelLoaded();
  }

  /** A new process is slow until its code is compiled, which would flatter whatever is measured after it. */
  warmUp(posts: Post[], members: number): Promise<void> {
    return underLoad(this.pipeline, posts, { backlog: members * BACKLOG_PER_MEMBER }, () =>
      sleep(1000 * this.timing.warmUpSeconds, this.pipeline.signal),
    );
  }

  /** With `cpuShare`, each classifier is held to that share of a core, until it is time to drain. */
  observe(posts: Post[], load: Load, cpuShare?: number): Promise<Window> {
    return underLoad(this.pipeline, posts, load, async (backlog) => {
      const limits = cpuShare === undefined ? [] : this.membersOf("classify").map(({ pid }) => limitCpu(pid, cpuShare));
      try {
        return await this.steadyWindow(
          backlog,
          this.timing[cpuShare === undefined ? "windowSeconds" : "limitedWindowSeconds"],
        );
      } finally {
        for (const lift of limits) lift();
      }
    });
  }

  /** A window counts as steady when every process worked in it. */
  private async steadyWindow(backlog: () => Promise<number>, windowSeconds: number): Promise<Window> {
    const { signal } = this.pipeline;
    const urls = this.processes.map(({ metricsUrl }) => metricsUrl);
    const read = (await this.prometheus)?.read ?? scrapingReader(signal);
    await sleep(1000 * this.timing.warmUpSeconds, signal);
    for (let attempt = 1; attempt <= MAX_WINDOWS; attempt++) {
      const before = machineTime();
      const rates = ratesOf(await read(urls, attempt * windowSeconds));
      const after = machineTime();
      const working = new Set(
        rates.flatMap(({ name, value, instance }) => (name === RECORDS && value > 0 ? instance : [])),
      );
      if (working.size === urls.length)
        return windowOf(rates, 1 - (after.idle - before.idle) / (after.all - before.all), await backlog());
    }
    throw new Error("the pipeline reached no steady state: some members did no work. Try fewer --members.");
  }

  private membersOf(stage: LiveStage): ServiceProcess[] {
    return this.processes.filter(({ service }) => service === stage);
  }

  private async untilReady(): Promise<void> {
    const { transport, signal } = this.pipeline;
    for (const stage of LIVE_STAGES) {
      const members = this.membersOf(stage).length;
      const joined = until(async () => (await transport.describeGroup(HOP[stage])).members === members, signal);
      await withDeadline(joined, JOIN_MS, `the ${stage} group did not reach ${members} members`);
    }
  }

  private async untilModelLoaded(): Promise<void> {
    const { signal } = this.pipeline;
    for (const { metricsUrl } of this.membersOf("classify")) {
      await until(async () => (await scrape(metricsUrl, signal)).includes(`model="${this.model}"`), signal);
    }
  }
}

function windowOf(rates: Rate[], machineBusy: number, backlog: number): Window {
  return {
    postsPerSecond: sumOf(rates, RECORDS, { stage: "classify", lane: "live", outcome: "ok" }),
    latency: [latencyQuantile(rates, 0.5), latencyQuantile(rates, 0.99)],
    stageCores: LIVE_STAGES.map((service) => sumOf(rates, CPU, { service })),
    machineBusy,
    backlog,
  };
}

function machineTime(): { idle: number; all: number } {
  const times = cpus().map((core) => core.times);
  const idle = times.reduce((sum, time) => sum + time.idle, 0);
  return { idle, all: times.reduce((sum, time) => sum + time.user + time.nice + time.sys + time.irq, idle) };
}
