// What a reader must know to read the figures rightly.
import { percent } from "../format.js";
import type { DescribedWatch } from "./messages.js";
import { lengthOf, lengthText, momentText, type Span } from "./time.js";

export function remarksOn(watch: DescribedWatch, posts: number, [start]: Span): string[] {
  const { countingBack = null, lang } = watch;
  const remarks: string[] = [];
  if (countingBack !== null) remarks.push(`Earlier posts are being counted: ${percent(countingBack)} done.`);
  if (posts === 0 && lang) {
    remarks.push(
      `This watch keeps only posts in ${lang}. If the posts state no language, ` +
        "set UNDERTONE_DETECT_LANGUAGE=1 for clean, or ingest with --detect-language.",
    );
  }
  if (posts > 0 && editedAt(watch) > start) {
    remarks.push(
      `Posts from before ${momentText(editedAt(watch))} were counted with this watch's earlier words. ` +
        "To count them again, edit it and choose how far back.",
    );
  }
  return remarks;
}

export function editsAmong(watches: DescribedWatch[], [start]: Span): string[] {
  const names = watches.filter((watch) => editedAt(watch) > start).map(({ name }) => name);
  return names.length > 0 ? [`Part of this period was counted with earlier words for: ${names.join(", ")}.`] : [];
}

export function windowRemarks(asked: string | undefined, drawn: string): string[] {
  if (asked === undefined || lengthOf(asked) === lengthOf(drawn)) return [];
  const [wanted, given] = [asked, drawn].map((window) => lengthText(lengthOf(window)));
  return [`This period is drawn by ${given}. Choose a shorter or a later one to see it by ${wanted}.`];
}

/** NaN for a watch whose counts are all of its present words. */
function editedAt({ earlierWordsUntil }: DescribedWatch): number {
  return Date.parse(earlierWordsUntil ?? "");
}
