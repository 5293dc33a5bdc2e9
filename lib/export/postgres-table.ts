// The SQL of an export. No text of a user's is part of it: rows travel as parameters, an array for each column.
import type { Prediction } from "../../schemas/records";
import type { Progress } from "../stream/sink";
import { PREDICTION_COLUMNS, type Column, type ColumnType } from "./columns";
import { numberArray, textArray } from "./postgres-arrays";

const SQL_TYPES: Record<ColumnType, string> = {
  text: "text",
  number: "double precision",
  time: "timestamptz",
  numbers: "jsonb",
  texts: "jsonb",
  json: "jsonb",
};
const PROGRESS_VERSION = 1;
/** What a timestamptz and a JavaScript date can both hold. */
const TIMES = { first: Date.UTC(-4712, 0), last: 8.64e15 };
/** JSON's escapes of NUL and of half a surrogate pair, which jsonb refuses, and of the backslash, which is not their start. */
const ESCAPES = /\\(?:u0000|ud[89a-f]..|\\)/g;

const quoted = ({ name }: Column<Prediction>): string => `"${name}"`;
const isNumeric = ({ type }: Column<Prediction>): boolean => type === "number" || type === "time";
const each = (part: (column: Column<Prediction>, index: number) => string): string =>
  PREDICTION_COLUMNS.map(part).join(", ");

export const CREATE_PREDICTIONS = `CREATE TABLE predictions (
  ${each((column) => `${quoted(column)} ${SQL_TYPES[column.type]}${column.optional ? "" : " NOT NULL"}`)},
  PRIMARY KEY (id))`;

export const CREATE_PROGRESS = `CREATE TABLE undertone_export_progress (
  topic_id text PRIMARY KEY, version integer NOT NULL, offsets jsonb NOT NULL)`;

export const READ_PROGRESS = `SELECT offsets, version > ${PROGRESS_VERSION} AS "isNewer"
  FROM undertone_export_progress WHERE topic_id = $1`;

/** Seconds as a double can be a microsecond off, so a time is rounded to its millisecond. */
function converted(column: Column<Prediction>): string {
  return column.type === "time"
    ? `to_timestamp(${quoted(column)} / 1000)::timestamptz(3)`
    : `${quoted(column)}::${SQL_TYPES[column.type]}`;
}

/** One statement, so that the rows and the progress are stored together or not at all. */
export const WRITE = `WITH progress AS (
    INSERT INTO undertone_export_progress VALUES ($1, ${PROGRESS_VERSION}, $2)
    ON CONFLICT (topic_id) DO UPDATE SET offsets = excluded.offsets)
  INSERT INTO predictions (${each(quoted)})
  SELECT ${each(converted)}
  FROM unnest(${each((column, index) => `$${index + 3}::${isNumeric(column) ? "float8" : "text"}[]`)})
    AS batch (${each(quoted)})
  ON CONFLICT (id) DO UPDATE SET ${each((column) => `${quoted(column)} = excluded.${quoted(column)}`)}
  WHERE excluded."classifiedAt" >= predictions."classifiedAt"`;

export function parametersOf(predictions: Prediction[], { topicId, offsets }: Progress): (string | Buffer)[] {
  const rows = latestOfEachId(predictions);
  const arrays = PREDICTION_COLUMNS.map((column) => {
    const values = rows.map((row) => row[column.name] ?? null);
    if (!isNumeric(column))
      return textArray(values.map((value) => (typeof value === "object" ? asJson(value) : `${value}`)));
    const numbers = values as (number | null)[];
    return numberArray(column.type === "time" && column.optional ? numbers.map(nullIfOutOfRange) : numbers);
  });
  return [topicId, JSON.stringify(offsets), ...arrays];
}

/** One statement may not change a row twice. */
function latestOfEachId(predictions: Prediction[]): Prediction[] {
  const latest = new Map<string, Prediction>();
  for (const prediction of predictions) {
    const id = prediction.id.toWellFormed().replaceAll("\0", "\uFFFD");
    if (prediction.classifiedAt >= (latest.get(id)?.classifiedAt ?? -Infinity)) latest.set(id, prediction);
  }
  return [...latest.values()];
}

function asJson(value: object | null): string | null {
  return value && JSON.stringify(value).replace(ESCAPES, (escape) => (escape === "\\\\" ? escape : "\uFFFD"));
}

function nullIfOutOfRange(time: number | null): number | null {
  return time !== null && time >= TIMES.first && time <= TIMES.last ? time : null;
}
