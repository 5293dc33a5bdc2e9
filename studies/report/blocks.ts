import { formatCount } from "../../lib/format/numbers";
import type { Dataset } from "../corpora/datasets";
import { percent } from "./wording";

export type Cell = string | number | null;

export interface Column {
  title: string;
  /** A `percent` cell holds a fraction. */
  format: "text" | "percent" | "count" | "decimal";
}

interface Exhibit {
  /** Unique within its study. Names the file. */
  id: string;
  caption: string;
  /** One of the study's chief results. Never set on anything that quotes a post. */
  main?: boolean;
}

export type Table = Exhibit & { type: "table"; columns: Column[]; rows: Cell[][]; folded?: boolean };
export type Figure = Exhibit & { type: "figure"; svg: string };
export type Prose = { type: "heading" | "text" | "notice"; text: string; main?: boolean };
export type Block = Prose | Table | Figure;

export const heading = (text: string): Prose => ({ type: "heading", text });
export const paragraph = (...sentences: string[]): Prose => ({ type: "text", text: sentences.join(" ").trim() });
export const notice = (text: string): Prose => ({ type: "notice", text, main: true });
export const figure = (id: string, caption: string, svg: string): Figure => ({ type: "figure", id, caption, svg });
export const main = (block: Block): Block => ({ ...block, main: true });

export function table(id: string, caption: string, columns: (string | Column)[], rows: Cell[][]): Table {
  const titled = columns.map((column): Column =>
    typeof column === "string" ? { title: column, format: "text" } : column,
  );
  return { type: "table", id, caption, columns: titled, rows };
}

export const percents = (...titles: string[]): Column[] => titles.map((title) => ({ title, format: "percent" }));
export const counts = (...titles: string[]): Column[] => titles.map((title) => ({ title, format: "count" }));
export const decimals = (...titles: string[]): Column[] => titles.map((title) => ({ title, format: "decimal" }));

export function noticesOf(...datasets: Dataset[]): Prose[] {
  return datasets.flatMap((dataset) => (dataset.notice === undefined ? [] : notice(dataset.notice)));
}

export function formatCell(cell: Cell, { format }: Column): string {
  if (typeof cell !== "number") return cell ?? "–";
  if (format === "percent") return percent(cell);
  return format === "decimal" ? cell.toFixed(2) : formatCount(cell);
}
