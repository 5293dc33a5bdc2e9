import type { Counter, Gauge } from "prom-client";
import { messageOf } from "../../lib/errors";
import { parseTrainOptions } from "../../lib/models/train-options";
import { Catalogue } from "../../lib/stream/broadcast/catalogue";
import { publishModel } from "../../lib/stream/broadcast/publish";
import type { ServiceContext } from "../../lib/stream/service";
import type { OpenCorpus } from "./open-corpus";
import { trainInWorker } from "./train-in-worker";

export type BuildOutcome = "published" | "failed" | "abandoned";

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

  /** Gives the reason when no model can be trained on the corpus. It throws only if the cluster fails, or on `signal`. */
  async build(corpus: OpenCorpus, options: string, signal: AbortSignal): Promise<string | undefined> {
    const { transport, log } = this.context;
    const origin = { corpus: corpus.opening.corpus, run: corpus.opening.run };
    // After a restart a published corpus may be read again, and must not undo a rollback made since.
    if ((await Catalogue.read(transport)).models().some(({ run }) => run === origin.run)) return undefined;
    const startedAt = performance.now();
    log.info({ ...origin, rows: corpus.rowCount }, "building a model");
    try {
      const trained = await this.train(corpus, options, signal);
      signal.throwIfAborted();
      if (typeof trained === "string") {
        log.error({ ...origin, cause: trained }, "cannot train a model");
        this.count("failed");
        return trained;
      }
      log.info({ ...origin, bytes: trained.length }, "publishing a model");
      const { model } = await publishModel(transport, trained, { keepModels: this.keepModels, origin });
      log.info({ ...origin, model }, "published a model");
      this.seconds.set((performance.now() - startedAt) / 1000);
      this.progressGauge.set(1);
      this.count("published");
      return undefined;
    } finally {
      this.progress = null;
    }
  }

  private async train(corpus: OpenCorpus, options: string, signal: AbortSignal): Promise<Uint8Array | string> {
    const show = (progress: number): void => this.progressGauge.set((this.progress = progress));
    try {
      show(0);
      const job = { options: parseTrainOptions(JSON.parse(options)), corpus: corpus.finish() };
      return await trainInWorker(job, show, signal);
    } catch (error) {
      return messageOf(error);
    }
  }
}
