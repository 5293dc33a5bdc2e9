import { groupBy } from "../../../lib/arrays/group-by";
import { reviewWarnings } from "../../../lib/evaluation/review-check";
import type { Labelled } from "../../../lib/pipeline/feedback/view";
import type { TrendsView } from "../../../lib/pipeline/trends/view";
import { tokenizeAndHash } from "../../../lib/text/tokenize";
import { Calendar } from "../../../lib/trends/analysis/calendar";
import { addUp, EVERY_POST, totalOf } from "../../../lib/trends/analysis/dataset";
import type { Bin, Counts, Dataset, PlacedReview, SampledPost } from "../../../lib/trends/analysis/dataset";
import { ownWordsOf } from "../../../lib/trends/analysis/phrases";
import { Matcher } from "../../../lib/trends/matcher";
import type { Watch } from "../../../lib/trends/watch";
import { startOfWindow, WINDOW_MS, WINDOW_SIZES } from "../../../lib/trends/windows";

/** What people and the builder have done that bears on the shares. */
export interface Evidence {
  /** Labels of posts that were drawn at random. */
  reviews(): readonly Labelled[];
  /** Oldest first. */
  activations(): readonly { model: string; at: number }[];
}

const UTC = new Calendar();
const LENGTHS = WINDOW_SIZES.map((size) => WINDOW_MS[size]);

/** A pipeline's windows and reviews, as the analysis reads them. */
export class PipelineData {
  private matching?: { watches: Watch[]; matcher: Matcher; matches: WeakMap<Labelled, readonly string[]> };

  constructor(
    private readonly view: TrendsView,
    private readonly evidence: Evidence,
  ) {}

  dataset(sample: readonly SampledPost[] = []): Dataset {
    const watches = this.view.watches();
    const reviews = this.reviews(watches);
    return {
      watches: watches.map(({ name }) => name),
      calendar: UTC,
      lengths: LENGTHS,
      windows: (watch, length) => this.windows(watch, LENGTHS.indexOf(length)),
      undated: () => ({}),
      hasOwnLabels: false,
      reviews,
      reviewed: this.countsAround(reviews),
      sample: () => sample,
      ownWords: (name) => watches.filter((watch) => watch.name === name).flatMap(ownWordsOf),
    };
  }

  /** Why the corrected shares may be wrong. */
  warnings(): string[] {
    const { reviews, reviewed } = this.dataset();
    if (reviews.length === 0 || totalOf(reviewed) === 0) return [];
    const warnings = reviewWarnings({ counts: reviewed, reviews });
    const serving = this.evidence.activations().at(-1)?.model;
    const models = new Set(this.evidence.reviews().flatMap(({ model }) => model ?? []));
    if (serving !== undefined && models.size > 0 && !models.has(serving)) {
      warnings.push("The reviews measured an earlier model. Review some new posts to correct this one's shares.");
    }
    return warnings;
  }

  /** Short windows are kept for less time than long ones, so a long one stands in where they no longer add up to it. */
  private windows(watch: string, level: number): Bin[] {
    const length = LENGTHS[level];
    const own = this.view
      .windows(watch, WINDOW_SIZES[level])
      .map(({ start, counts }): Bin => ({ span: [start, start + length], counts }));
    if (level === LENGTHS.length - 1) return own;
    const longer = this.windows(watch, level + 1);
    const parts = new Map<number, Map<number, Bin[]>>();
    const standIns: Bin[] = [];
    const replaced = new Set<Bin>();
    for (const whole of longer) {
      const wholeLength = whole.span[1] - whole.span[0];
      const grouped = parts.get(wholeLength) ?? groupBy(own, ({ span }) => startOfWindow(span[0], wholeLength));
      parts.set(wholeLength, grouped);
      const within = grouped.get(whole.span[0]) ?? [];
      // The newest window's records may arrive one size after another.
      const isNewest = within.length > 0 && within.at(-1) === own.at(-1) && within[0] !== own[0];
      if (isNewest || within.reduce((sum, { counts }) => sum + totalOf(counts), 0) >= totalOf(whole.counts)) continue;
      standIns.push(whole);
      for (const part of within) replaced.add(part);
    }
    return [...own.filter((part) => !replaced.has(part)), ...standIns].sort(
      (one, other) => one.span[0] - other.span[0],
    );
  }

  private reviews(watches: Watch[]): PlacedReview[] {
    if (this.matching?.watches !== watches) {
      this.matching = { watches, matcher: new Matcher(watches), matches: new WeakMap() };
    }
    const { matcher, matches } = this.matching;
    return this.evidence.reviews().flatMap((review) => {
      const { text, lang, source, predicted, label, createdAt } = review;
      if (predicted === null || label === null) return [];
      const matched = matches.get(review) ?? matcher.match({ text, lang, source: source ?? "" }, tokenizeAndHash(text));
      matches.set(review, matched);
      return [{ label: predicted, truth: label, time: createdAt, watches: matched }];
    });
  }

  /** Reviews are dealt from recent posts, so they are a sample of their own days, and not of all history. */
  private countsAround(reviews: PlacedReview[]): Counts {
    const days = this.view.windows(EVERY_POST, "day");
    const reviewed = new Set(reviews.map(({ time }) => (time === null ? null : startOfWindow(time, WINDOW_MS.day))));
    const around = reviewed.has(null) ? [] : days.filter(({ start }) => reviewed.has(start));
    return addUp((around.length > 0 ? around : days).map(({ counts }) => counts));
  }
}
