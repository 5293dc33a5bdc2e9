import type { Post } from "../../lib/post";
import { tokenizeAndHash } from "../../lib/text/tokenize";
import { Calendar } from "../../lib/trends/analysis/calendar";
import type { PlacedReview } from "../../lib/trends/analysis/dataset";
import { FileAnalysis } from "../../lib/trends/analysis/file-analysis";
import type { TrendsReport } from "../../lib/trends/report";
import { ALL, toWatch } from "../../lib/trends/watch";
import { DAY, HOUR } from "../../lib/trends/windows";

export const JUNE = Date.UTC(2009, 5, 1);

export type Made = Pick<Post, "text" | "createdAt"> & { label: string };

/** `count` posts about a brand at noon of a day in June, the first `negative` of them negative. */
export function dayOfPosts(brand: string, day: number, count: number, negative: number): Made[] {
  return Array.from({ length: count }, (_, at) => ({
    text: `${brand} n${day}x${at}`,
    label: at < negative ? "negative" : "positive",
    createdAt: JUNE + (day - 1) * DAY + 12 * HOUR,
  }));
}

/** Four days of 100 posts about acme, which go from 10% to 40% negative, and of 50 about zenith, at 60%. */
export function rivalPosts(): Made[] {
  return [1, 2, 3, 4].flatMap((day) => [
    ...dayOfPosts("acme", day, 100, 10 * day),
    ...dayOfPosts("zenith", day, 50, 30),
  ]);
}

interface ReportOptions {
  words?: string[];
  windowMs?: number;
  timeZone?: string;
  reviews?: PlacedReview[];
}

/** What `undertone trends` would make of these posts, with a watch for each word. */
export function reportOf(posts: Made[], options: ReportOptions = {}): TrendsReport {
  const { words = ["acme", "zenith"], windowMs = HOUR, timeZone, reviews = [] } = options;
  const watches = [ALL, ...words.map((name) => toWatch({ name, words: [name] }))];
  const analysis = new FileAnalysis({ watches, windowMs, calendar: new Calendar(timeZone), keepsSample: true });
  for (const made of posts.toSorted((one, other) => (one.createdAt ?? 0) - (other.createdAt ?? 0))) {
    const post = { ...made, id: made.text, author: null, source: "file", lang: null };
    const features = tokenizeAndHash(post.text);
    analysis.add(post, features, made.label, analysis.match(post, features));
  }
  const found = analysis.finish();
  const dataset = { ...found.dataset, hasOwnLabels: false, reviews };
  return { ...found, dataset, title: "posts.csv", notes: [], isWindowChosen: false };
}
