// This runs in a report, so nothing that it imports may need Node.js or a package.
import { compare } from "../lib/trends/analysis/compare";
import { unpack, type PackedDataset } from "../lib/trends/analysis/packed";
import { timeline } from "../lib/trends/analysis/timeline";
import { topics } from "../lib/trends/analysis/topics";
import type { ReportAnswers } from "./browser/watches/messages";
import { asCsv } from "./downloads-csv";

/** Answers the page's questions from the report's own data, as the monitor's API does from a pipeline. */
export function answersFrom(packed: PackedDataset): ReportAnswers {
  const dataset = unpack(packed);
  return {
    compare: async (question) => compare(dataset, question),
    timeline: async (question) => timeline(dataset, question),
    topics: async (watch, question) => topics(dataset, watch, question),
    csv: (question) => asCsv(dataset, question),
  };
}
