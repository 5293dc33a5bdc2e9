import { parseWindow } from "../window-choice";
import { DAY } from "../windows";
import { compare } from "./compare";
import { countOf, EVERY_POST, type Dataset } from "./dataset";
import { shareOf, type Estimate } from "./measures";
import { Scope, type Figures, type Question } from "./scope";
import { keptLengths, pointsOf } from "./timeline";
import { topics } from "./topics";

export type Cell = string | number | null;

/** Its first row is the heading. */
export type Table = Cell[][];

const FIXED_COLUMNS = ["watch", "start", "posts"];

/** A row for each watch and window. With reviews, each label also has its corrected share. With no dates, the totals. */
export function windowTable(dataset: Dataset, question: Question): Table {
  const scope = new Scope(dataset, { ...question, measure: "share" });
  const { labels, history, span, reader } = scope;
  const watches = [...new Set([EVERY_POST, ...scope.watches])];
  const corrected = reader.basis === "reviews" ? labels : [];
  const row = (watch: string, start: Cell, { posts, counts, shares }: Figures): Cell[] => [
    ...[watch, start, posts],
    ...labels.map((label) => countOf(counts, label)),
    ...corrected.flatMap((label) => cellsOf(shareOf(shares, label))),
  ];
  const heading = [
    ...FIXED_COLUMNS,
    ...labels.map((label) => (FIXED_COLUMNS.includes(label) ? `label ${label}` : label)),
    ...corrected.flatMap((label) => headingsOf(`${label}_share`)),
  ];
  if (history.extent === undefined) {
    const totals = (watch: string): Figures => scope.figuresOf(watch, span, history.counts(watch, span), 0);
    return [heading, ...watches.map((watch) => row(watch, null, totals(watch)))];
  }
  const [length] = keptLengths(scope, question.window === undefined ? DAY : parseWindow(question.window, "window"));
  const { calendar } = history;
  const rows = pointsOf(scope, watches, length).flatMap((points, place) =>
    points.map((point) =>
      row(watches[place], calendar.write(calendar.startOf(Date.parse(point.start), length)), point),
    ),
  );
  return [heading, ...rows];
}

/** The tables of a workbook, by the names of their sheets. */
export function allTables(dataset: Dataset, question: Question): Record<string, Table> {
  const { history, watches: compared, label } = new Scope(dataset, question);
  const { watches, measure, basis, labels } = compare(dataset, question);
  const shown = watches.filter(({ watch }) => watch === EVERY_POST || compared.includes(watch));
  const dayOf = (day: { start: string } | null): Cell =>
    day && history.calendar.write(Date.parse(day.start)).slice(0, 10);
  const name = { share: `${label}_share`, net: "net_sentiment", voice: "share_of_voice" }[measure];
  const standings = shown.map(({ watch, rank, posts, value, change, bestDay, worstDay, reviews }) => [
    ...[watch, rank, posts, ...cellsOf(value), ...cellsOf(change), dayOf(bestDay), dayOf(worstDay)],
    ...[{ model: "the model's own reading", reviews: "reviews", labels: "the file's labels" }[basis], reviews],
  ]);
  const about = { ...question, label: labels.length > 0 ? label : undefined };
  const terms = shown.flatMap(({ watch }) => {
    const found = topics(dataset, watch, about);
    return found.topics.map(({ term, texts, examples }) => [watch, label, term, texts, found.texts, examples[0].text]);
  });
  return {
    Windows: windowTable(dataset, question),
    Comparison: [
      [
        "watch",
        "rank",
        "posts",
        ...headingsOf(name),
        ...headingsOf("change"),
        "best_day",
        "worst_day",
        "basis",
        "reviews",
      ],
      ...standings,
    ],
    Topics: [["watch", "label", "term", "texts", "texts_read", "example"], ...terms],
  };
}

function headingsOf(name: string): string[] {
  return [name, `${name}_low`, `${name}_high`];
}

function cellsOf(value: Estimate | null): Cell[] {
  if (value === null) return [null, null, null];
  return [value.estimate, value.low, value.high].map((figure) => Number(figure.toFixed(4)));
}
