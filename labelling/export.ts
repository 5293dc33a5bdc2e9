import { sentiment140Row } from "../lib/sources/files/sentiment140-row";
import type { CsvOptions } from "../lib/sources/files/spreadsheet-row";
import type { Decisions } from "./entries";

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
    .map(([, { post, label }]) => sentiment140Row({ ...post, label }, { raw }));
}
