import { markdownTable } from "../../lib/format/tables";
import { KINDS, median, type Figure } from "./bench";
import { SCALES } from "./models";
import { TARGETS, type Target } from "./targets";

export interface Results {
  version: 1;
  machine: string;
  figures: Record<string, Figure>;
}

/** The results as Markdown: the targets, the growth table, and every other figure but the sweep's, which is a chart. */
export function describeResults({ machine, figures }: Results): string {
  const shown = new Set<string>();
  function cell(name: string | undefined): string {
    if (name === undefined || !(name in figures)) return "";
    shown.add(name);
    const { runs, unit } = figures[name];
    return summarise(runs, unit.startsWith("%") ? unit : ` ${unit}`, rounded);
  }

  const measured = TARGETS.filter(({ figure, against }) => figure in figures && (against ?? figure) in figures);
  const targets = measured.map((target) => {
    const { measure, figure, against, goal, aim } = target;
    const values = against === undefined ? figures[figure].runs : ratios(figures[figure], figures[against]);
    const value = median(values);
    const bounds = [goal, aim].map((bound) => (bound === undefined ? "" : `${rounded(bound)}${against ? " ×" : ""}`));
    return [
      measure,
      cell(figure),
      cell(against),
      against ? summarise(values, " ×", (ratio) => ratio.toFixed(ratio < 10 ? 2 : 0)) : "",
      ...bounds,
      verdict(target, value),
    ];
  });
  const columns = ["training", "training memory", "size", "one thread", "accuracy"];
  const growth = KINDS.flatMap((kind) =>
    SCALES.map((scale) => {
      const cells = columns.map(
        (column) => cell(`${kind} ${scale}x ${column}`) || (scale === 1 ? cell(`${kind} ${column}`) : ""),
      );
      return [`\`${kind}\``, `${scale} ×`, ...cells];
    }),
  ).filter((row) => row[2] !== "");
  const others = Object.keys(figures).filter((name) => !shown.has(name) && !name.includes(" bands, cap "));
  return [
    `Measured on ${machine}. Each figure is the median of its runs, with their range where they differ.`,
    table(["Measure", "Undertone", "Baseline", "Ratio", "Goal", "Aim", "Result"], targets),
    table(["Kind", "Corpus", "Training", "Peak memory", "Model", "One thread", "Accuracy"], growth),
    table(
      ["Figure", "Value"],
      others.map((name) => [name, cell(name)]),
    ),
  ]
    .filter((part) => part !== "")
    .join("\n\n");
}

/** Runs that took turns are divided in pairs, which cancels the machine's drift. */
function ratios({ runs }: Figure, { runs: baseline }: Figure): number[] {
  if (runs.length === baseline.length) return runs.map((value, run) => value / baseline[run]);
  return [median(runs) / median(baseline)];
}

/** The median, and the range where it shows. */
function summarise(values: number[], unit: string, format: (value: number) => string): string {
  const [least, most] = [format(Math.min(...values)), format(Math.max(...values))];
  return `${format(median(values))}${unit}${least === most ? "" : ` (${least}–${most})`}`;
}

function verdict({ goal, aim }: Target, value: number): string {
  if (goal === undefined) return "";
  const meets = (bound: number): boolean => (aim !== undefined && aim < goal ? value <= bound : value >= bound);
  return aim !== undefined && meets(aim) ? "aim met" : meets(goal) ? "goal met" : "**missed**";
}

function rounded(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: value >= 70 && value < 100 ? 4 : 3 });
}

function table(heading: string[], rows: string[][]): string {
  return rows.length === 0 ? "" : markdownTable(heading, rows);
}
