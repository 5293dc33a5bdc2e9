import { looksLikeLabel, shareOf, usualWidth } from "../../fields/cell-kinds";
import { sentimentNamed } from "../../fields/labels";
import { isUsualName } from "../../fields/names";
import type { Row, Table } from "../contents";
import { SAMPLE_ROWS } from "../header";
import type { ReadOptions } from "../options";
import { WHOLE_LINES } from "./quoted-field";
import { parseRows, streamRows } from "./row-parser";

const TAGS = String.raw`(?<label>__label__[^\s,;|]+(?:[ ,]+__label__[^\s,;|]+){0,20})`;
const WORD = String.raw`(?<label>-?[\p{L}\p{M}\d]{1,14})`;
/** What may stand between a text and its label, other than a table's separator. */
const MARK = String.raw`(?<mark> ?(?:[@#=~^>/]{1,3}|:{1,3}|[|;]{2,3}|-{1,2}>?) ?| {1,3})`;

/** Each finds a label at one end of a line. The rest of the line is the text. */
const PATTERNS = [
  String.raw`^\s*${TAGS}\s*(?:[,;|]\s*)?`,
  String.raw`\s?[,;|]?\s?${TAGS}\s*$`,
  String.raw`${MARK}${WORD}\s*$`,
  String.raw`^[[(]${WORD}[\])](?<mark>:?\s)`,
  String.raw`^${WORD}${MARK}`,
].map((source) => new RegExp(source, "u"));

type Reader = (chunks: AsyncIterable<string>, options: ReadOptions) => Table;

/** A reader for lines such as `__label__pos text` and `text@positive`, unless `asTable` has a column of labels. */
export function findLabelledLines(sample: string, asTable: Row[]): Reader | undefined {
  const rows = asTable.slice(0, SAMPLE_ROWS).map(({ cells }) => cells);
  const width = usualWidth(rows);
  const hasLabelCell = (cells: string[]): boolean =>
    cells.length === width && cells.some((cell) => looksLikeLabel(cell.trim()) || /^\s*__label__\S+\s*$/.test(cell));
  if (width > 1 && shareOf(rows.slice(1), hasLabelCell) === 1 && !/^__label__\S+ ,/.test(sample)) return undefined;
  const lines = sample.split("\n", SAMPLE_ROWS).filter((line) => line.trim() !== "" && line.length < 100_000);
  const hasHeader = (pattern: RegExp): boolean =>
    isUsualName(pattern.exec(lines[0] ?? "")?.groups?.label.replace("__label__", "tag") ?? "", "label");
  const pattern = PATTERNS.find((each) => findsLabels(each, lines.slice(hasHeader(each) ? 1 : 0)));
  if (pattern === undefined) return undefined;
  const split = ({ cells: [whole], line }: Row): Row => {
    const match = pattern.exec(whole);
    if (!match) return { cells: ["", whole], line };
    return { cells: [match.groups?.label ?? "", whole.replace(pattern, "").trim()], line };
  };
  return (chunks, options) => {
    async function* splitRows(): AsyncGenerator<Row[]> {
      for await (const batch of streamRows(chunks, WHOLE_LINES)) yield batch.map(split);
    }
    const source = { format: "lines with a label at one end", sample: parseRows(sample, WHOLE_LINES).map(split) };
    const columns = { ...options.columns, label: options.columns?.label ?? "1", text: options.columns?.text ?? "2" };
    return { ...source, rows: splitRows(), settled: { header: options.header ?? hasHeader(pattern), columns } };
  };
}

/** Posts may all end in `#positive` or start with a digit, so a plain mark needs labels that vary, and numbers repeat. */
function findsLabels(pattern: RegExp, lines: string[]): boolean {
  const found = lines.map((line) => pattern.exec(line)?.groups).filter((groups) => groups !== undefined);
  const labelled = found.filter(({ label }) => label.startsWith("__label__") || looksLikeLabel(label));
  if (labelled.length === 0 || labelled.length < lines.length * 0.9) return false;
  if (labelled.every(({ mark = "@" }) => /^(@|\W{2,}\S)$/.test(mark))) return true;
  const classes = new Set(labelled.map(({ label }) => label.toLowerCase()));
  const areWords = [...classes].every((label) => sentimentNamed(label) !== undefined);
  return classes.size > 1 && labelled.length >= (areWords ? 3 : classes.size * 2);
}
