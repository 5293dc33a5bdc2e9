// A file's data set as plain data, small enough to stand in a report. Numbers stand for labels, watches and terms.
import { MINUTE } from "../windows";
import { Calendar } from "./calendar";
import { countOf, type Bin, type Counts, type Dataset, type PlacedReview, type SampledPost } from "./dataset";
import { MIN_TEXTS } from "./topics";

/** A time in minutes since 1970, a label, a group, watches, terms and the text. */
type PackedPost = [number | null, number, number, number[], number[], string];

export interface PackedDataset {
  timeZone: string;
  labels: string[];
  lengths: number[];
  watches: {
    name: string;
    ownWords: string[];
    undated: [string, number][];
    /** For each length, a row of: the minutes since the window before, then a count for each label. */
    windows: number[][];
  }[];
  hasOwnLabels: boolean;
  reviews: PlacedReview[];
  reviewed: [string, number][];
  terms: string[];
  sample: PackedPost[];
}

export function pack(dataset: Dataset): PackedDataset {
  const { watches, lengths, hasOwnLabels } = dataset;
  const labels = Object.keys(dataset.reviewed);
  const sample = dataset.sample();
  const counts = new Map<string, number>();
  for (const post of sample) for (const term of post.terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  // The commonest get the shortest numbers.
  const common = [...counts].filter(([, count]) => count >= MIN_TEXTS).sort((one, other) => other[1] - one[1]);
  const numbers = new Map(common.map(([term], number) => [term, number]));
  const rowsOf = (windows: readonly Bin[]): number[] =>
    windows.flatMap(({ span, counts }, at) => [
      (span[0] - (at === 0 ? 0 : windows[at - 1].span[0])) / MINUTE,
      ...labels.map((label) => countOf(counts, label)),
    ]);
  return {
    timeZone: dataset.calendar.timeZone,
    labels,
    lengths: [...lengths],
    watches: watches.map((name) => ({
      name,
      ownWords: [...dataset.ownWords(name)],
      undated: Object.entries(dataset.undated(name)),
      windows: lengths.map((length) => rowsOf(dataset.windows(name, length))),
    })),
    hasOwnLabels,
    reviews: [...dataset.reviews],
    reviewed: Object.entries(dataset.reviewed),
    terms: [...numbers.keys()],
    sample: sample.map((post) => [
      post.time === null ? null : Math.floor(post.time / MINUTE),
      labels.indexOf(post.label),
      post.group,
      post.watches.map((watch) => watches.indexOf(watch)),
      post.terms.flatMap((term) => numbers.get(term) ?? []),
      post.text,
    ]),
  };
}

export function unpack(packed: PackedDataset): Dataset {
  const { labels, lengths, hasOwnLabels, reviews } = packed;
  const calendar = new Calendar(packed.timeZone);
  const names = packed.watches.map(({ name }) => name);
  const watchOf = (name: string): PackedDataset["watches"][number] => packed.watches[names.indexOf(name)];
  const windows = packed.watches.map((watch) =>
    watch.windows.map((rows, place) => {
      const bins: Bin[] = [];
      for (let at = 0, start = 0; at < rows.length; at += labels.length + 1) {
        start += rows[at] * MINUTE;
        const entries = labels.map((label, column) => [label, rows[at + 1 + column]] as const);
        const counts: Counts = Object.fromEntries(entries.filter(([, count]) => count > 0));
        bins.push({ span: [start, calendar.endOf(start, lengths[place])], counts });
      }
      return bins;
    }),
  );
  const sample = packed.sample.map(([minute, label, group, watches, terms, text]): SampledPost => ({
    text,
    label: labels[label],
    time: minute === null ? null : minute * MINUTE,
    watches: watches.map((watch) => names[watch]),
    group,
    terms: terms.map((term) => packed.terms[term]),
  }));
  return {
    ...{ watches: names, calendar, lengths, hasOwnLabels, reviews },
    windows: (watch, length) => windows[names.indexOf(watch)][lengths.indexOf(length)],
    undated: (watch) => Object.fromEntries(watchOf(watch).undated),
    reviewed: Object.fromEntries(packed.reviewed),
    sample: () => sample,
    ownWords: (watch) => watchOf(watch).ownWords,
  };
}
