import type { Manifest } from "../schemas/records";
import { counted } from "../lib/sources/files/report";
import { isoTime, printable } from "./prediction-line";
import { megabytes } from "./table";

export function describeModel({ model, kind, trainedOn, size }: Manifest): string {
  return printable(`${model} (${kind}, ${counted(trainedOn, "post")}, ${megabytes(size)})`);
}

export function modelJson({ model: id, run, publishedAt, ...details }: Manifest, active: boolean): object {
  return { id, active, ...details, publishedAt: isoTime(publishedAt) };
}
