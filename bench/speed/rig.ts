import { readModelBytes } from "../../lib/model-store/model-files";
import type { ClusterSettings } from "../../lib/settings/cluster";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import { until } from "../../lib/pipeline/drained";
import type { Topic } from "../../lib/pipeline/topology";
import type { ServiceName } from "../../services";
import { clusterEnv, spawnService, type ServiceProcess } from "../../services/launch/service-process";
import { withTemporaryPipeline, type Pipeline } from "../../services/launch/temporary-pipeline";
import type { Bench } from "./bench";
import { runMeasured, UNDERTONE, type Usage } from "./processes";

export const LIVE_SERVICES: ServiceName[] = ["clean", "featurize", "classify"];

/** Fresh topics on the benchmark's broker, and ways to put processes on them. */
export class Rig {
  readonly cluster: ClusterSettings;
  /** For the processes started from now on. Offsets count posts only where there are no transactions. */
  readonly env: NodeJS.ProcessEnv = { UNDERTONE_EXACTLY_ONCE: "0" };

  constructor(readonly pipeline: Pipeline) {
    this.cluster = pipeline.cluster as ClusterSettings;
  }

  static async use(bench: Bench, work: (rig: Rig) => Promise<void>): Promise<void> {
    const { signal } = bench;
    const options = { name: "bench", services: [], flags: await bench.cluster(), signal, say: () => undefined };
    await withTemporaryPipeline(options, (pipeline) => work(new Rig(pipeline)));
    signal.throwIfAborted();
  }

  async publish(modelPath: string): Promise<string> {
    return (await publishModel(this.pipeline.transport, await readModelBytes(modelPath), { keepModels: 2 })).model;
  }

  /** Resolves once they are all ready. */
  start(services: ServiceName[]): Promise<ServiceProcess[]> {
    const { own, log, signal } = this.pipeline;
    const starting = services.map(async (service) => {
      const child = own(await spawnService(service, this.cluster, log, this.env));
      await until(async () => (await fetch(`${child.metricsUrl}/readyz`)).ok, signal);
      return child;
    });
    return Promise.all(starting);
  }

  run(args: string[]): Promise<Usage> {
    return runMeasured(args, this.pipeline.signal, {
      ...clusterEnv(this.cluster),
      ...this.env,
      UNDERTONE_METRICS_PORT: "0",
    });
  }

  ingest(...args: string[]): Promise<Usage> {
    return this.run([UNDERTONE, "ingest", ...args]);
  }

  /** How many records a topic has been given. */
  async written(topic: Topic): Promise<number> {
    return (await this.pipeline.transport.offsets(topic)).reduce((sum, { end }) => sum + end, 0);
  }

  untilPredicted(count: number): Promise<void> {
    return until(async () => (await this.written("predictions")) >= count, this.pipeline.signal);
  }
}
