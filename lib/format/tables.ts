import stringWidth from "string-width";
import { formatCount } from "./numbers";
import { printable } from "./printable";

type Cell = string | number;

/** For a terminal: the first column to the left, and the figures to the right. */
export function figureTable(rows: Cell[][]): string {
  return lineUp(rows, (column) => column > 0);
}

/** For a terminal: counts to the right, and text to the left. */
export function listTable(heading: string[], rows: Cell[][]): string {
  return lineUp([heading, ...rows], (column) => typeof rows[0]?.[column] === "number");
}

export function markdownTable(heading: string[], rows: Cell[][], rules = heading.map(() => "---")): string {
  return [heading, rules, ...rows].map(markdownRow).join("\n");
}

export function markdownRow(cells: Cell[]): string {
  return `| ${cells.map((cell) => textOf(cell).replaceAll("|", "\\|")).join(" | ")} |`;
}

function lineUp(rows: Cell[][], isOnRight: (column: number) => boolean): string {
  const texts = rows.map((row) => row.map(textOf));
  const widths = texts[0].map((_, column) => Math.max(...texts.map((row) => stringWidth(row[column]))));
  function pad(text: string, column: number): string {
    const padding = " ".repeat(widths[column] - stringWidth(text));
    return isOnRight(column) ? padding + text : text + padding;
  }
  return texts.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function textOf(cell: Cell): string {
  return typeof cell === "number" ? formatCount(cell) : printable(cell);
}
