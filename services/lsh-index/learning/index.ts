import { messageOf } from "../../../lib/errors";
import { doubling, retry } from "../../../lib/net/back-off";
import { Catalogue } from "../../../lib/pipeline/broadcast/catalogue";
import type { WriteModels } from "../../../lib/pipeline/broadcast/publish";
import { reviewAccuracy } from "../../../lib/pipeline/feedback/accuracy";
import { FeedbackView, hasFeedback } from "../../../lib/pipeline/feedback/view";
import type { Metrics } from "../../../lib/pipeline/metrics";
import type { ServiceContext } from "../../../lib/pipeline/service";
import { sleep } from "../../../lib/process/waiting";
import { Learner, type LearnerSettings } from "./learner";

const POLL_MS = 1000;
const BACK_OFF = doubling(1000, 60_000);

/** Learns until `signal` fires. */
export type Learn = (write: WriteModels, signal: AbortSignal) => Promise<void>;

/** A failure is logged and outlasted, because the builder's corpora must not depend on feedback. */
export function createLearning(context: ServiceContext, settings: LearnerSettings): Learn {
  const report = createReport(context.metrics);

  async function learn(write: WriteModels, signal: AbortSignal): Promise<void> {
    const feedback = await FeedbackView.read(context.transport);
    let learner: Learner | undefined;
    let reported = -1;
    try {
      while (!signal.aborted) {
        if (feedback.version !== reported) report(feedback);
        reported = feedback.version;
        // A pipeline that has had no feedback is spared reading its models.
        if (feedback.version > 0) {
          learner ??= new Learner(context, settings, feedback, await Catalogue.read(context.transport), write, signal);
          await learner.work();
        }
        await sleep(POLL_MS, signal);
        if (!signal.aborted) await feedback.catchUp();
      }
    } finally {
      await learner?.close();
    }
  }

  return async (write, signal) => {
    if (!hasFeedback(context.transport)) return;
    function waitAfter(error: unknown, failures: number): number {
      context.log.warn({ cause: messageOf(error) }, "learning from feedback failed, and will be tried again");
      return BACK_OFF(failures);
    }
    // It rejects only with the signal's reason.
    await retry(() => learn(write, signal), { signal, waitAfter }).catch(() => undefined);
    report(undefined);
  };
}

/** Only the working builder reports, so that a standby's figures never go stale beside its own. */
function createReport(metrics: Metrics): (feedback: FeedbackView | undefined) => void {
  const labels = metrics.gauge("feedback_labels", "Posts that people have labelled", "kind");
  const reviews = metrics.gauge("review_window_size", "The latest 100 reviews, and the 400 before them", "window");
  const accuracy = metrics.gauge("review_accuracy", "The share of those that the serving model got right", "window");
  return (feedback) => {
    for (const gauge of [labels, reviews, accuracy]) gauge.reset();
    if (feedback === undefined) return;
    const reviewCount = feedback.reviews().length;
    labels.set({ kind: "review" }, reviewCount);
    labels.set({ kind: "correction" }, feedback.labels().length - reviewCount);
    for (const [window, counts] of Object.entries(reviewAccuracy(feedback))) {
      reviews.set({ window }, counts.reviews);
      if (counts.reviews > 0) accuracy.set({ window }, counts.right / counts.reviews);
    }
  };
}
