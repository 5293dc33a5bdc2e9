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
    const spread = runs.length > 1 ? ` (${rounded(Math.min(...runs))}–${rounded(Math.max(...runs))})` : "";
    return `${rounded(median(runs))}${unit.startsWith("%") ? "" : " "}${unit}${new Set(runs).size > 1 ? spread : ""}`;
  }

  const measured = TARGETS.filter(({ figure, against }) => figure in figures && (against ?? figure) in figures);
  const targets = measured.map((target) => {
    const { measure, figure, against, goal, aim } = target;
    const value = median(figures[figure].runs) / (against === undefined ? 1 : median(figures[against].runs));
    const bounds = [goal, aim].map((bound) => (bound === undefined ? "" : `${rounded(bound)}${against ? " ×" : ""}`));
    return [
      measure,
      cell(figure),
      cell(against),
      against ? `${value.toFixed(2)} ×` : "",
      ...bounds,
      verdict(target, value),
    ];
  });
  const columns = ["training", "training memory", "size", "one thread", "accuracy"];
  const growth = KINDS.flatMap((kind) =>
    SCALES.map((scale) => {
      const name = scale === 1 ? kind : `${kind} ${scale}x`;
      return [`\`${kind}\``, `${scale} ×`, ...columns.map((column) => cell(`${name} ${column}`))];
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

function verdict({ goal, aim }: Target, value: number): string {
  if (goal === undefined) return "";
  const meets = (bound: number): boolean => (aim !== undefined && aim < goal ? value <= bound : value >= bound);
  return aim !== undefined && meets(aim) ? "aim met" : meets(goal) ? "goal met" : "**missed**";
}

function rounded(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: value >= 70 && value < 100 ? 4 : 3 });
}

function table(heading: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  return [heading, heading.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
