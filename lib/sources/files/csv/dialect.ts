import { isBlank, looksLikeData, shareOf, usualWidth, valuesIn } from "../../fields/cell-kinds";
import { findNamedHeader, SAMPLE_ROWS } from "../header";
import type { ReadOptions } from "../options";
import { WHOLE_LINES, type Dialect } from "./quoted-field";
import { parseRows } from "./row-parser";

// Rarest in prose first, which settles a tie.
const FORMATS = new Map([
  ["\t", "TSV"],
  ["|", "CSV with |"],
  [";", "CSV with ;"],
  [",", "CSV"],
]);
const WELL_QUOTED = /^"[^"]*(""[^"]*)*"$/;

/** Works out from the start of a text how it is divided into cells. Prose gives one cell a line. */
export function detectDialect(sample: string, options: ReadOptions): Dialect {
  // Excel's own hint.
  const stated = options.separator ?? /^"?sep=(.)"?\n/i.exec(sample)?.[1];
  if (stated !== undefined) return dialectFor(sample, stated);
  const scored = [...FORMATS.keys()]
    .filter((separator) => sample.includes(separator))
    .map((separator) => dialectFor(sample, separator))
    .map((dialect) => ({ dialect, score: scoreAsTable(sample, dialect, options) }));
  const best = scored.sort((one, other) => other.score - one.score).at(0);
  return best && best.score > 0 ? best.dialect : oneColumn(sample, options);
}

export function describeDialect({ separator, quoting }: Dialect): string {
  if (separator === "\n") return "one post a line";
  return `${FORMATS.get(separator) ?? `CSV with ${separator}`}${quoting === "none" ? " without quoting" : ""}`;
}

function sampleRows(sample: string, dialect: Dialect): string[][] {
  const start = sample.split("\n", 2 * SAMPLE_ROWS).join("\n");
  return parseRows(start, dialect)
    .filter((row) => row.fault === undefined)
    .slice(0, SAMPLE_ROWS)
    .map((row) => row.cells);
}

function dialectFor(sample: string, separator: string): Dialect {
  const quoting = separator === "\t" ? tabQuoting(sample) : "full";
  const rows = sampleRows(sample, { separator, quoting }).filter((cells) => cells.length > 1);
  const isPadded = (cells: string[]): boolean => cells.slice(1).every((cell) => cell === "" || cell.startsWith(" "));
  const spaced = (cells: string[]): boolean => cells[1].startsWith(" ");
  return {
    separator,
    quoting,
    padded: separator !== " " && (shareOf(rows, spaced) === 1 || shareOf(rows, isPadded) > 0.9),
  };
}

/** TSV is written both ways. A writer that quotes never leaves a quote bare; one that does not, never doubles it. */
function tabQuoting(sample: string): Dialect["quoting"] {
  const rows = sampleRows(sample, { separator: "\t", quoting: "none" }).filter((cells) => cells.length > 1);
  if (shareOf(rows, (cells) => cells.filter((cell) => WELL_QUOTED.test(cell)).length > 1) > 0.5) return "full";
  // `\"` marks a writer that escapes instead, and a field with both tabs and lines is two stray quotes.
  const isStray = (field: string): boolean => field.includes('\\""') || (field.includes("\t") && field.includes("\n"));
  const mark = (field: string): string => (isStray(field) ? '"' : /""|\n/.test(field) ? "\0" : "");
  const rest = sample.replace(/(?<=^|[\t\n])"[^"]*(?:""[^"]*)*"(?=[\t\n]|$)/g, mark);
  const [bare, needed] = [/^[^"\n]*"/gm, /\0/g].map((pattern) => rest.match(pattern)?.length ?? 0);
  if (shareOf(rows, (cells) => cells.some((cell) => WELL_QUOTED.test(cell))) > 0.6 && bare <= 1) return "full";
  if (bare > needed) return "none";
  // Excel quotes commas even between tabs.
  return needed > 0 || (sample.includes(",") && !rest.includes(",")) ? "lenient" : "needed";
}

/** 0 for text that is no table in this dialect. Otherwise higher for a header, then for data, then for even rows. */
function scoreAsTable(sample: string, dialect: Dialect, options: ReadOptions): number {
  const all = sampleRows(sample, dialect);
  const header = findNamedHeader(all, options);
  const rows = all.slice(header).filter((cells) => !isBlank(cells));
  const divided = rows.filter((cells) => cells.length > 1);
  const width = usualWidth(divided);
  const evenness = shareOf(rows, (cells) => cells.length === width);
  if (header !== undefined && all[header].length > 1) return 4 + evenness;

  const body = divided.slice(divided.length > 1 ? 1 : 0);
  const holdsData = (column: number): boolean => {
    const values = valuesIn(body, column);
    return values.length * 2 > body.length && shareOf(values, looksLikeData) >= 0.8;
  };
  const dataColumns = [...Array(Math.min(width, 50)).keys()].filter(holdsData).length;
  // Prose can have one number after its commas, as in "1,000", but hardly two.
  const leastShare = dataColumns > 1 && width > 2 ? 0.3 : 0.6;
  if (dataColumns > 0 && divided.length >= rows.length * leastShare) return 2 + evenness;
  if (evenness >= 0.9 && /^"[^"]*"(.)"/.exec(sample)?.[1] === dialect.separator) return 1 + evenness;
  // In prose a space follows a comma.
  const deliberate = dialect.separator === "\t" || sample.startsWith('"') || (!dialect.padded && rows.length > 1);
  return evenness >= 0.9 && (deliberate || options.columns?.text !== undefined) ? evenness : 0;
}

/** A table of one column quotes its commas and its quotes; plain lines do not. */
function oneColumn(sample: string, options: ReadOptions): Dialect {
  const quotedColumn: Dialect = { separator: "\n", quoting: "full" };
  const rest = sample.slice(0, sample.lastIndexOf("\n") + 1 || undefined).replace(/^"[^"]*(?:""[^"]*)*"$/gm, "\0");
  if (findNamedHeader(sampleRows(sample, WHOLE_LINES), options) !== undefined) return quotedColumn;
  const needsQuotes = /^"[^"]*(,|\n|"")/m.test(sample) || /^[\0\n]*$/.test(rest);
  return rest.includes("\0") && needsQuotes && !/[",]/.test(rest) ? quotedColumn : WHOLE_LINES;
}
