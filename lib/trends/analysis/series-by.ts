import { InputError } from "../../errors";
import { clip, detach } from "../../format/clip";
import { formatCount } from "../../format/numbers";
import { quoted } from "../../format/printable";
import type { Post } from "../../post";
import { ALL, MAX_WATCHES, type Watch } from "../watch";

const MAX_VALUES = 200_000;
const BLANK = "(blank)";
const MAX_NAME_LENGTH = 100;

export interface Series {
  /** Watches with no words, the largest first. */
  watches: Watch[];
  seriesOf(post: Post): string | undefined;
  notes: string[];
}

/** Makes a series of each value of a column, once it has seen all the posts. */
export class SeriesBy {
  private readonly counts = new Map<string, number>();

  constructor(private readonly column: string) {}

  add(post: Post): void {
    const value = this.valueOf(post);
    const count = this.counts.get(value);
    this.counts.set(count === undefined ? detach(value) : value, (count ?? 0) + 1);
    if (this.counts.size > MAX_VALUES) {
      throw new InputError(
        `The column ${quoted(this.column)} has over ${formatCount(MAX_VALUES)} different values. Give --by one with few, such as a brand.`,
      );
    }
  }

  /** A value that is also the name of one of `others` is named with its column. */
  finish(others: readonly Watch[]): Series {
    const ranked = [...this.counts].sort((one, other) => other[1] - one[1] || (one[0] < other[0] ? -1 : 1));
    const taken = new Set(others.map(({ name }) => name));
    const names = new Map<string, string>();
    for (const [value] of ranked.slice(0, MAX_WATCHES)) {
      let name = value;
      while (taken.has(name)) name = `${this.column}: ${name}`;
      taken.add(name);
      names.set(value, name);
    }
    const note =
      `The column ${quoted(this.column)} has ${formatCount(ranked.length)} values. ` +
      `The commonest ${MAX_WATCHES} have a series, and the others count only in all.`;
    return {
      watches: [...names.values()].map((name) => ({ ...ALL, name })),
      seriesOf: (post) => names.get(this.valueOf(post)),
      notes: ranked.length > names.size ? [note] : [],
    };
  }

  private valueOf({ attributes }: Post): string {
    const value = attributes && Object.hasOwn(attributes, this.column) ? attributes[this.column] : BLANK;
    return clip(value, MAX_NAME_LENGTH).toWellFormed();
  }
}
