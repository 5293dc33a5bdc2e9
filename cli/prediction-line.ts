import { printable } from "../lib/format/printable";
import type { Prediction } from "../lib/pipeline/predictions";

export function isoTime(milliseconds: number | null): string | null {
  // Gives null for a time that a Date cannot hold, where toISOString would throw.
  return milliseconds === null ? null : new Date(milliseconds).toJSON();
}

export function readablePrediction({ label, confidence, text }: Prediction): string {
  return printable(`${label.padEnd(8)} ${`${Math.round(confidence * 100)}%`.padStart(4)}  ${text}`);
}

export function jsonPrediction(prediction: Prediction): string {
  const { createdAt, classifiedAt } = prediction;
  return JSON.stringify({ ...prediction, createdAt: isoTime(createdAt), classifiedAt: isoTime(classifiedAt) });
}
