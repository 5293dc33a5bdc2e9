import { counted, megabytes } from "../lib/format/numbers";
import { printable } from "../lib/format/printable";
import type { Manifest } from "../schemas/records";
import { isoTime } from "./prediction-line";

export function describeModel({ model, kind, trainedOn, size }: Manifest): string {
  return printable(`${model} (${kind}, ${counted(trainedOn, "post")}, ${megabytes(size)})`);
}

export function modelJson({ model: id, run, publishedAt, ...details }: Manifest, active: boolean): object {
  return { id, active, ...details, publishedAt: isoTime(publishedAt) };
}
