import { cpus } from "node:os";
import { InputError } from "../../lib/errors";
import type { Post } from "../../lib/post";
import { sleep, withDeadline } from "../../lib/runtime/waiting";
import type { ClusterSettings } from "../../lib/settings/cluster";
import { Catalogue } from "../../lib/stream/broadcast/catalogue";
import { until, untilDrained } from "../../lib/stream/drained";
import { HOP } from "../../lib/stream/topology";
import { ingest } from "../../services/ingest";
import { spawnService, type ServiceProcess } from "../../services/launch/service-process";
import type { Pipeline } from "../../services/launch/temporary-pipeline";
import { sourceOf } from "../corpora/draw";
import type { Sizes } from "../sizes";
import { underLoad, type Load } from "./load";
import { hasPrometheus, scrape, scrapingReader, startPrometheus, type Prometheus } from "./readers";
import { CPU, latencyQuantile, ratesOf, RECORDS, sumOf, type Rate } from "./readings";

export const LIVE_STAGES = ["clean", "featurize", "classify"] as const;
const MOST_WINDOWS = 5;
const JOIN_MS = 300_000;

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

/** A pipeline whose live stages can gain members, and the means to read their metrics. */
export class Rig {
  readonly prometheus: Promise<Prometheus> | undefined;
  private readonly processes: ServiceProcess[] = [];
  private model = "";

  constructor(
    private readonly pipeline: Pipeline,
    private readonly timing: Sizes["pipeline"],
  ) {
    this.prometheus = hasPrometheus() ? startPrometheus(pipeline.signal).then(pipeline.own) : undefined;
  }

  async growTo(members: number): Promise<void> {
    const { cluster, log, own } = this.pipeline;
    const added = Array.from(
      { length: members - this.processes.length / LIVE_STAGES.length },
      () => LIVE_STAGES,
    ).flat();
    const starting = added.map((stage) => spawnService(stage, cluster as ClusterSettings, log).then(own));
    this.processes.push(...(await Promise.all(starting)));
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

  /** A new process is slow until its code is compiled, which would flatter whatever is measured after it. */
  warmUp(posts: Post[], members: number): Promise<void> {
    return underLoad(this.pipeline, posts, { members }, () =>
      sleep(1000 * this.timing.warmUpSeconds, this.pipeline.signal),
    );
  }

  /** A window counts as steady when every process worked in it. */
  observe(posts: Post[], load: Load): Promise<Window> {
    const { signal } = this.pipeline;
    const urls = this.processes.map(({ metricsUrl }) => metricsUrl);
    return underLoad(this.pipeline, posts, load, async (backlog) => {
      const read = (await this.prometheus)?.read ?? scrapingReader(signal);
      await sleep(1000 * this.timing.warmUpSeconds, signal);
      for (let attempt = 1; attempt <= MOST_WINDOWS; attempt++) {
        const before = machineTime();
        const rates = ratesOf(await read(urls, attempt * this.timing.windowSeconds));
        const after = machineTime();
        const working = new Set(
          rates.flatMap(({ name, value, instance }) => (name === RECORDS && value > 0 ? instance : [])),
        );
        if (working.size === urls.length)
          return windowOf(rates, 1 - (after.idle - before.idle) / (after.all - before.all), await backlog());
      }
      throw new Error("the pipeline reached no steady state: some members did no work. Try fewer --members.");
    });
  }

  private async untilReady(): Promise<void> {
    const { transport, signal } = this.pipeline;
    const members = this.processes.length / LIVE_STAGES.length;
    for (const stage of LIVE_STAGES) {
      const joined = until(async () => (await transport.describeGroup(HOP[stage])).members === members, signal);
      await withDeadline(joined, JOIN_MS, `the ${stage} group did not reach ${members} members`);
    }
  }

  private async untilModelLoaded(): Promise<void> {
    const { signal } = this.pipeline;
    for (const { metricsUrl } of this.processes.filter(({ service }) => service === "classify")) {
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
