import { seededRandom } from "../../arrays/random";
import { reviewWarnings, type Measured } from "../../evaluation/review-check";
import type { Post } from "../../post";
import { unescapeText } from "../../text/normalise";
import type { Counts, PlacedReview } from "./dataset";

/** What was made of a post when it was counted. */
export interface Reading {
  label: string;
  /** Undefined for a label that came with the post. */
  confidence?: number;
  watches: readonly string[];
}

type Reviewed = Post & { label: string };

interface Entry {
  review: Reviewed;
  copies: number;
  /** Of the copy that was reviewed. */
  found?: Reading & { time: number | null };
}

/** How many posts' dates and confidences the reviews' are checked against. */
const CHECKED_POSTS = 5000;

/** Finds reviews among the posts that are counted, by their texts. */
export class FileReviews {
  private readonly entries = new Map<string, Entry>();
  private readonly checked: { time: number | null; confidence?: number }[] = [];
  private readonly random = seededRandom(2);
  private seen = 0;

  /** A later review of a text replaces an earlier one. */
  constructor(reviews: readonly Reviewed[]) {
    for (const review of reviews) this.entries.set(keyOf(review.text), { review, copies: 0 });
  }

  see({ text, createdAt: time }: Post, reading: Reading): void {
    const place = this.seen++ < CHECKED_POSTS ? this.checked.length : Math.floor(this.random() * this.seen);
    if (place < CHECKED_POSTS) this.checked[place] = { time, confidence: reading.confidence };
    const entry = this.entries.get(keyOf(text));
    if (entry === undefined) return;
    if (entry.copies++ === 0 || time === entry.review.createdAt) entry.found = { ...reading, time };
  }

  /** Those that are not among the posts. They count only once `place` has been told what the model makes of them. */
  strangers(): Reviewed[] {
    return [...this.entries.values()].filter(({ found }) => found === undefined).map(({ review }) => review);
  }

  place({ text, createdAt: time }: Post, reading: Reading): void {
    (this.entries.get(keyOf(text)) as Entry).found = { ...reading, time };
  }

  finish(
    counts: Counts,
    heldOutLabel?: (text: string) => string | undefined,
  ): { reviews: PlacedReview[]; warnings: string[] } {
    const found = [...this.entries.values()].flatMap(({ review, copies, found }) =>
      found === undefined ? [] : [{ ...found, copies, truth: review.label, heldOut: heldOutLabel?.(review.text) }],
    );
    const measured = (field: "time" | "confidence"): Measured | undefined => {
      // An adapted model is surer of the posts that it learned.
      const unlearned = found.filter(({ heldOut }) => field === "time" || heldOut === undefined);
      const [posts, reviews] = [this.checked, unlearned].map((some) => some.flatMap((post) => post[field] ?? []));
      return posts.length > 0 && reviews.length > 0 ? { posts, reviews } : undefined;
    };
    const reviews = found.map(({ confidence, ...review }) => review);
    const warnings = reviewWarnings({ counts, reviews, period: measured("time"), confidence: measured("confidence") });
    return { reviews, warnings };
  }
}

/** An export may have changed a text's line breaks and escapes. */
function keyOf(text: string): string {
  return unescapeText(text).replace(/\s+/g, " ").trim();
}
