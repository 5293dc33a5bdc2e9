import type { Counter, Gauge } from "prom-client";
import { messageOf } from "../../lib/errors";
import { parseTrainOptions } from "../../lib/models/train-options";
import { Catalogue } from "../../lib/pipeline/broadcast/catalogue";
import { publishModel } from "../../lib/pipeline/broadcast/publish";
import type { ServiceContext } from "../../lib/pipeline/service";
import type { OpenCorpus } from "./open-corpus";
import { trainInWorker } from "./train-in-worker";

export type BuildOutcome = "published" | "failed" | "abandoned";

/** No model can be made of a corpus, however often it is tried. */
export class TrainingError extends Error {}

/** Turns a sealed corpus into the active model. */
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
  async build(corpus: OpenCorpus, options: string, signal: AbortSignal): Promise<void> {
    const { transport, log } = this.context;
    const origin = { corpus: corpus.opening.corpus, run: corpus.opening.run };
    // After a restart a published corpus may be read again, and must not undo a rollback made since.
    if ((await Catalogue.read(transport)).models().some(({ run }) => run === origin.run)) return;
    const startedAt = performance.now();
    log.info({ ...origin, rows: corpus.rowCount }, "building a model");
    try {
      const bytes = await this.train(corpus, options, signal);
      signal.throwIfAborted();
      log.info({ ...origin, bytes: bytes.length }, "publishing a model");
      const { model } = await publishModel(transport, bytes, { keepModels: this.keepModels, origin });
      log.info({ ...origin, model }, "published a model");
      this.seconds.set((performance.now() - startedAt) / 1000);
      this.progressGauge.set(1);
      this.count("published");
    } finally {
      this.progress = null;
    }
  }

  private async train(corpus: OpenCorpus, options: string, signal: AbortSignal): Promise<Uint8Array> {
    const show = (progress: number): void => {
      this.progress = progress;
      this.progressGauge.set(progress);
    };
    try {
      show(0);
      const job = { options: parseTrainOptions(JSON.parse(options)), corpus: corpus.finish() };
      return await trainInWorker(job, show, signal);
    } catch (error) {
      signal.throwIfAborted();
      const { corpus: name, run } = corpus.opening;
      this.context.log.error({ corpus: name, run, cause: messageOf(error) }, "cannot train a model");
      this.count("failed");
      throw new TrainingError(messageOf(error));
    }
  }
}
