import { NEGATIVE, NEUTRAL, POSITIVE, type Post } from "../../post";
import { guardFormula, type CsvOptions } from "./spreadsheet-row";

const POLARITY = new Map([
  [NEGATIVE, "0"],
  [NEUTRAL, "2"],
  [POSITIVE, "4"],
]);

/**
 * A post as one row of Sentiment140's layout, with its line end: polarity, id, date, query, user and text, all quoted.
 * A label that is no sentiment keeps its name.
 */
export function sentiment140Row(post: Omit<Post, "source" | "lang">, { raw }: CsvOptions = {}): string {
  const polarity = post.label === null ? "" : (POLARITY.get(post.label) ?? post.label);
  const cells = [polarity, post.id, twitterDate(post.createdAt), "NO_QUERY", post.author ?? "", post.text];
  return `"${(raw ? cells : cells.map(guardFormula)).map((cell) => cell.replaceAll('"', '""')).join('","')}"\n`;
}

function twitterDate(time: number | null): string {
  if (time === null) return "";
  const [weekday, day, month, year, clock] = new Date(time).toUTCString().split(/,? /);
  return `${weekday} ${month} ${day} ${clock} UTC ${year}`;
}
