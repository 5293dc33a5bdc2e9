import { printable } from "../lib/format/printable";
import type { Model } from "../lib/models/model";

/** Many hub models call their classes LABEL_0, LABEL_1…, and only their page says what those mean. */
export function noteUnnamedLabels({ kind, labels }: Pick<Model, "kind" | "labels">): void {
  if (kind !== "transformer" || !labels.every((label) => /^LABEL_\d+$/.test(label))) return;
  const example =
    labels.length === 3 ? "LABEL_0=negative,LABEL_1=neutral,LABEL_2=positive" : "LABEL_0=negative,LABEL_1=positive";
  process.stderr.write(
    `The model does not name its labels: ${printable(labels.join(", "))}. Name them as in --labels ${example}\n`,
  );
}
