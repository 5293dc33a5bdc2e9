import type { Prediction } from "../../schemas/records";

/** A `time` is in milliseconds since 1970. `numbers` and `texts` are maps by name, and `json` is any other value. */
export type ColumnType = "text" | "number" | "time" | "numbers" | "texts" | "json";

/** One field of a table's rows. Each writer has its own form for each type. */
export interface Column<Row> {
  name: keyof Row & string;
  type: ColumnType;
  optional?: boolean;
  /** For a text that differs in most rows, so that a dictionary is not worth trying. */
  isVaried?: boolean;
}

/** The fields of `tail --json`, in its order. */
export const PREDICTION_COLUMNS: Column<Prediction>[] = [
  { name: "id", type: "text", isVaried: true },
  { name: "text", type: "text", isVaried: true },
  { name: "createdAt", type: "time", optional: true },
  { name: "source", type: "text" },
  { name: "label", type: "text" },
  { name: "confidence", type: "number" },
  { name: "scores", type: "numbers" },
  { name: "model", type: "text" },
  { name: "trueLabel", type: "text", optional: true },
  { name: "classifiedAt", type: "time" },
  { name: "lang", type: "text", optional: true },
  { name: "author", type: "text", optional: true, isVaried: true },
  { name: "attributes", type: "texts", optional: true },
];
