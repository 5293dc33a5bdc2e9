import { sentiment140Row } from "../lib/sources/files/sentiment140-row";
import type { CsvOptions } from "../lib/sources/files/spreadsheet-row";
import type { Decisions } from "./entries";

/** In the query column of a post that was picked, so that it cannot pass for a review. */
export const NOT_RANDOM = "NOT_RANDOM";

export interface ExportOptions extends CsvOptions {
  balanced?: boolean;
}

/**
 * The labelled posts as rows of Sentiment140's layout, in the order that they were labelled. Balancing keeps as many
 * of each class as the smallest has. It keeps those with the lowest keys, which are hashes: a fair, repeatable draw.
 */
export function exportRows(decisions: Decisions, { balanced, raw }: ExportOptions = {}): string[] {
  const keysByLabel = new Map<string, string[]>();
  for (const [key, { label }] of decisions) {
    if (label === null) continue;
    if (!keysByLabel.has(label)) keysByLabel.set(label, []);
    keysByLabel.get(label)?.push(key);
  }
  const classes = [...keysByLabel.values()];
  const quota = balanced ? Math.min(...classes.map((keys) => keys.length)) : Infinity;
  const kept = new Set(classes.flatMap((keys) => keys.sort().slice(0, quota)));
  return [...decisions]
    .filter(([key]) => kept.has(key))
    .map(([, { post, label, draw }]) => {
      const row = sentiment140Row({ ...post, label }, { raw });
      return balanced || (draw !== undefined && draw !== "random")
        ? row.replace('","NO_QUERY","', `","${NOT_RANDOM}","`)
        : row;
    });
}
