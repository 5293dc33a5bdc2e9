import type { Counter, Gauge } from "prom-client";
import { messageOf } from "../../lib/errors";
import { retry } from "../../lib/net/back-off";
import { parseTrainOptions, type TrainOptions } from "../../lib/models/train-options";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { publishModel, type PublishOptions, type WriteModels } from "../../lib/pipeline/broadcast/publish";
import type { ServiceContext } from "../../lib/pipeline/service";
import { WriteInterruptedError } from "./fenced-writes";
import type { OpenCorpus } from "./open-corpus";
import { trainInWorker } from "./train-in-worker";

export type BuildOutcome = "published" | "failed" | "abandoned";

/** No model can be made of a corpus, however often it is tried. */
export class TrainingError extends Error {}

/** Turns a sealed corpus into the active model, or into a candidate if its seal says so. */
export class Builder {
  /** Null between builds. */
  progress: number | null = null;
  private readonly progressGauge: Gauge;
  private readonly seconds: Gauge;
  private readonly builds: Counter<"outcome">;

  constructor(
    private readonly context: ServiceContext,
    private readonly keepModels: number,
  ) {
    const { metrics } = context;
    this.progressGauge = metrics.gauge("build_progress", "Of the current or last build, from 0 to 1");
    this.seconds = metrics.gauge("build_seconds", "How long the last build took, from its seal to its broadcast");
    this.builds = metrics.counter("builds_total", "Corpora by what became of them", "outcome");
    for (const outcome of ["published", "failed", "abandoned"]) this.builds.inc({ outcome }, 0);
  }

  count(outcome: BuildOutcome): void {
    this.builds.inc({ outcome });
  }

  /** Throws `TrainingError` when no model can be made of the corpus; anything else is the cluster's or `signal`'s doing. */
  async build(corpus: OpenCorpus, options: string, write: WriteModels, signal: AbortSignal): Promise<void> {
    const { transport, log } = this.context;
    const origin = { corpus: corpus.opening.corpus, run: corpus.opening.run };
    const catalogue = await Catalogue.read(transport);
    if (modelOfRun(catalogue, origin.run) !== undefined) return;
    const startedAt = performance.now();
    log.info({ ...origin, rows: corpus.rowCount }, "building a model");
    try {
      const { bytes, candidate } = await this.train(corpus, options, signal);
      signal.throwIfAborted();
      log.info({ ...origin, bytes: bytes.length }, "publishing a model");
      const { keepModels } = this;
      const model = await this.publishOnce(bytes, { keepModels, origin, candidate, write, catalogue }, signal);
      log.info({ ...origin, model, candidate }, "published a model");
      this.seconds.set((performance.now() - startedAt) / 1000);
      this.progressGauge.set(1);
      this.count("published");
    } finally {
      this.progress = null;
    }
  }

  private publishOnce(
    bytes: Uint8Array,
    options: PublishOptions & Required<Pick<PublishOptions, "origin" | "catalogue">>,
    signal: AbortSignal,
  ): Promise<string> {
    const { transport } = this.context;
    async function publish(): Promise<string> {
      await options.catalogue.catchUp(transport);
      return modelOfRun(options.catalogue, options.origin.run) ?? (await publishModel(transport, bytes, options)).model;
    }
    function waitAfter(error: unknown): number {
      if (error instanceof WriteInterruptedError) return 0;
      throw error;
    }
    return retry(publish, { signal, waitAfter });
  }

  private async train(
    corpus: OpenCorpus,
    seal: string,
    signal: AbortSignal,
  ): Promise<{ bytes: Uint8Array; candidate: boolean }> {
    const show = (progress: number): void => {
      this.progress = progress;
      this.progressGauge.set(progress);
    };
    try {
      show(0);
      const { options, candidate } = parseSeal(seal);
      return { bytes: await trainInWorker({ options, corpus: corpus.finish() }, show, signal), candidate };
    } catch (error) {
      signal.throwIfAborted();
      const { corpus: name, run } = corpus.opening;
      this.context.log.error({ corpus: name, run, cause: messageOf(error) }, "cannot train a model");
      this.count("failed");
      throw new TrainingError(messageOf(error));
    }
  }
}

/** A published corpus may be read again, after a restart or by a builder that was frozen, and must not undo a rollback. */
function modelOfRun(catalogue: Catalogue, run: string): string | undefined {
  return catalogue.models().find((manifest) => manifest.run === run)?.model;
}

/** `candidate` stands among the options, so that an earlier release's builder refuses the corpus and does not activate it. */
function parseSeal(json: string): { options: TrainOptions; candidate: boolean } {
  const given: unknown = JSON.parse(json);
  if (typeof given !== "object" || given === null || !("candidate" in given)) {
    return { options: parseTrainOptions(given), candidate: false };
  }
  const { candidate, ...options } = given;
  if (typeof candidate !== "boolean") throw new Error('The option "candidate" must be true or false.');
  return { options: parseTrainOptions(options), candidate };
}
