import { NEGATIVE, NEUTRAL, POSITIVE, type Post } from "../../post";

const POLARITY = new Map([
  [NEGATIVE, "0"],
  [NEUTRAL, "2"],
  [POSITIVE, "4"],
]);

/**
 * A post as one row of Sentiment140's layout, with its line end: polarity, id, date, query, user and text, all quoted.
 * A label that is no sentiment keeps its name. The text is written as it is, for programs to read.
 */
export function sentiment140Row(post: Omit<Post, "source" | "lang">, query = "NO_QUERY"): string {
  const polarity = post.label === null ? "" : (POLARITY.get(post.label) ?? post.label);
  const cells = [polarity, post.id, twitterDate(post.createdAt), query, post.author ?? "", post.text];
  return `"${cells.map((cell) => cell.replaceAll('"', '""')).join('","')}"\n`;
}

function twitterDate(time: number | null): string {
  if (time === null) return "";
  const [weekday, day, month, year, clock] = new Date(time).toUTCString().split(/,? /);
  return `${weekday} ${month} ${day} ${clock} UTC ${year}`;
}
