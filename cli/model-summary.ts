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

export function modelJson({ model: id, run, publishedAt, ...details }: Manifest, active: boolean): object {
  return { id, active, ...details, publishedAt: isoTime(publishedAt) };
}
