import { counted, megabytes } from "../lib/format/numbers";
import { printable } from "../lib/format/printable";
import type { Manifest } from "../schemas/records";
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

export function modelJson(manifest: Manifest, active: boolean): object {
  const { model: id, sha256, size, kind, labels, trainedOn, corpus, base, publishedAt } = manifest;
  return { id, active, sha256, size, kind, labels, trainedOn, corpus, base, publishedAt: isoTime(publishedAt) };
}
