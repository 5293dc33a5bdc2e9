import { counted, megabytes } from "../lib/format/numbers";
import { printable } from "../lib/format/printable";
import type { Manifest } from "../schemas/records";
import type { Standing } from "../lib/pipeline/broadcast/standings";
import { isoTime } from "./prediction-line";

export function describeModel({
  model,
  kind,
  trainedOn,
  size,
}: Pick<Manifest, "model" | "kind" | "trainedOn" | "size">): string {
  // No one knows how many posts someone else's model learned from.
  const posts = kind === "transformer" ? "" : `${counted(trainedOn, "post")}, `;
  return printable(`${model} (${kind}, ${posts}${megabytes(size)})`);
}

export function describeStanding({ model, reviews, accuracy, activeAccuracy, lacks }: Standing): string {
  if (accuracy === null || activeAccuracy === null) return printable(`${model}: ${lacks}`);
  const [own, active] = [accuracy, activeAccuracy].map((share) => `${(100 * share).toFixed(1)}%`);
  return printable(
    `${model}: ${own} right on ${counted(reviews, "review")}, against the active model's ${active}. ${lacks}`,
  );
}

export function modelJson(manifest: Manifest, active: boolean): object {
  const { model: id, sha256, size, kind, labels, trainedOn, corpus, base, publishedAt } = manifest;
  return { id, active, sha256, size, kind, labels, trainedOn, corpus, base, publishedAt: isoTime(publishedAt) };
}
