import type { Prediction } from "../../../lib/pipeline/predictions";
import type { History, RangeName, Snapshot } from "../../../web/browser/messages";
import { clip } from "../../../lib/format/clip";
import { ConfusionCounts } from "./confusion-counts";
import { LabelSlots, MAX_LABELS } from "./label-slots";
import { RecentPosts } from "./recent-posts";
import { Timeline } from "./timeline";
import { Vocabulary } from "./vocabulary";

const MAX_TEXT_LENGTH = 600;
const MAX_NAME_LENGTH = 64;
const RATE_SECONDS = 3;

/** What the Live page knows of the predictions so far. Every part has a fixed size, whatever flows through it. */
export class LiveSummary {
  readonly recent = new RecentPosts();
  private readonly labels = new LabelSlots();
  private readonly confusion = new ConfusionCounts();
  private readonly vocabulary = new Vocabulary();
  private readonly timelines: Record<RangeName, Timeline>;
  private readonly totals = new Float64Array(MAX_LABELS);
  private readonly since: number;
  private confidenceSum = 0;

  constructor(private readonly clock: () => number = Date.now) {
    this.since = clock();
    const start = this.since / 1000;
    this.timelines = {
      minutes: new Timeline(1, 121, start),
      hour: new Timeline(30, 120, start),
      day: new Timeline(600, 144, start),
    };
  }

  add(predictions: readonly Prediction[]): void {
    const now = this.clock() / 1000;
    const counts = new Float64Array(MAX_LABELS);
    this.vocabulary.advanceTo(now);
    for (const prediction of predictions) counts[this.addOne(prediction)]++;
    counts.forEach((count, slot) => (this.totals[slot] += count));
    for (const timeline of Object.values(this.timelines)) timeline.add(now, counts);
  }

  snapshot(modelInUse?: string): Omit<Snapshot, "reviewed" | "model" | "stages"> {
    const { names } = this.labels;
    const now = this.clock() / 1000;
    const total = this.recent.position;
    const historyOf = (range: RangeName): History => this.timelines[range].history(now, names.length);
    const history = { minutes: historyOf("minutes"), hour: historyOf("hour"), day: historyOf("day") };
    return {
      since: this.since,
      total,
      postsPerSecond: latestRate(history.minutes),
      meanConfidence: total > 0 ? this.confidenceSum / total : null,
      labels: names.map((label, slot) => ({
        label,
        count: this.totals[slot],
        words: this.vocabulary.words(slot),
        hashtags: this.vocabulary.hashtags(slot),
      })),
      history,
      confusion: this.confusion.summary(modelInUse, names.length),
    };
  }

  /** Gives the slot of the prediction's label. */
  private addOne(prediction: Prediction): number {
    const { names } = this.labels;
    const slot = this.labels.slotOf(prediction.label);
    const text = clip(prediction.text, MAX_TEXT_LENGTH);
    // Anyone may write to the topic, and one NaN would spoil the mean for good.
    const confidence = Number.isFinite(prediction.confidence) ? prediction.confidence : 0;
    let trueLabel = null;
    if (prediction.trueLabel !== null) {
      const truthSlot = this.labels.slotOf(prediction.trueLabel);
      this.confusion.add(clip(prediction.model, MAX_NAME_LENGTH), truthSlot, slot, { text, source: prediction.source });
      trueLabel = names[truthSlot];
    }
    const source = clip(prediction.source, MAX_NAME_LENGTH);
    this.recent.add({ text, source, label: names[slot], confidence, trueLabel, classifiedAt: prediction.classifiedAt });
    this.confidenceSum += confidence;
    this.vocabulary.add(slot, text);
    return slot;
  }
}

function latestRate({ times, rates }: History): number {
  const posts = rates.flatMap((row) => row.slice(-RATE_SECONDS)).reduce((sum, rate) => sum + rate, 0);
  return posts / Math.max(1, Math.min(times.length, RATE_SECONDS));
}
