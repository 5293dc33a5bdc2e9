import { printable } from "../lib/format/printable";
import type { Prediction } from "../lib/pipeline/predictions";

export { isoTime } from "../lib/export/iso-time";

export function readablePrediction({ label, confidence, text }: Prediction): string {
  return printable(`${label.padEnd(8)} ${`${Math.round(confidence * 100)}%`.padStart(4)}  ${text}`);
}
