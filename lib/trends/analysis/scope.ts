import { InputError } from "../../errors";
import { NEGATIVE, POSITIVE } from "../../post";
import { Calendar, type Span } from "./calendar";
import { EVERY_POST, totalOf, type Counts, type Dataset } from "./dataset";
import { ALL_TIME, History } from "./history";
import { netSentiment, proportion, shareOf, ShareReader } from "./measures";
import type { Estimate, Measure, Shares } from "./measures";
import { periodOf, type Change, type PeriodQuestion } from "./period";

/** What an analyst asks, as the page's address and the API's parameters hold it. Every part has a default. */
export interface Question extends PeriodQuestion {
  /** Those to compare. By default all that have been added. */
  watch?: string[];
  /** A label's share, net sentiment, or share of voice among the compared watches. */
  measure?: Measure;
  label?: string;
  /** Such as `1h`. By default one that suits the period. */
  window?: string;
  timeZone?: string;
}

/** In ISO 8601. The end is not part of it. */
export interface Dates {
  start: string;
  end: string;
}

/** A watch's posts in some time. */
export interface Figures {
  posts: number;
  /** As they were labelled, and never corrected. */
  counts: Counts;
  shares: Shares;
  /** The measure that was asked for. Null where there is none, as for no posts. */
  value: Estimate | null;
}

/** A question with its defaults filled in, and the means to answer it. */
export class Scope {
  readonly history: History;
  readonly reader: ShareReader;
  readonly span: Span;
  readonly change?: Change;
  /** Sorted. */
  readonly labels: string[];
  readonly label: string;
  readonly measure: Measure;
  readonly watches: string[];

  constructor(
    readonly dataset: Dataset,
    question: Question,
  ) {
    const calendar = question.timeZone === undefined ? dataset.calendar : new Calendar(question.timeZone);
    this.history = new History(dataset, calendar);
    ({ span: this.span, change: this.change } = periodOf(this.history, question));
    const counted = Object.keys(this.history.counts(EVERY_POST, ALL_TIME));
    this.labels = [...new Set([...counted, ...dataset.reviews.map(({ truth }) => truth)])].sort();
    this.reader = new ShareReader(dataset, this.labels);
    this.label = question.label ?? (this.labels.includes(NEGATIVE) ? NEGATIVE : (this.labels.at(0) ?? NEGATIVE));
    this.measure = question.measure ?? "share";
    this.watches = [...new Set(question.watch ?? dataset.watches.slice(1))];
    this.check(question);
  }

  /** `voices` is how many posts the compared watches have together in that time. */
  figuresOf(watch: string, span: Span, counts: Counts, voices: number): Figures {
    const posts = totalOf(counts);
    const shares = this.reader.sharesOf(watch, span, counts);
    let value: Estimate | null = null;
    if (this.measure !== "voice") {
      if (posts > 0) value = this.measure === "net" ? netSentiment(shares) : shareOf(shares, this.label);
    } else if (voices > 0 && watch !== EVERY_POST && this.watches.includes(watch)) {
      value = proportion(posts, voices);
    }
    return { posts, counts, shares, value };
  }

  /** The watches among which voice is shared. */
  get rivals(): string[] {
    return this.watches.filter((watch) => watch !== EVERY_POST);
  }

  datesOf([start, end]: Span): Dates {
    return { start: new Date(start).toISOString(), end: new Date(end).toISOString() };
  }

  /** Only the part of a span for which there are posts, so that no date is given outside the data. */
  datesWithin(span: Span | undefined): Dates | null {
    if (span === undefined || this.history.extent === undefined) return null;
    const within = this.history.withinExtent(span);
    return within[0] < within[1] ? this.datesOf(within) : null;
  }

  private check({ label }: Question): void {
    const { labels } = this;
    const absent = this.watches.find((watch) => !this.dataset.watches.includes(watch));
    if (absent !== undefined) throw new InputError(`There is no watch ${JSON.stringify(absent.slice(0, 60))}.`);
    if (labels.length === 0) return;
    if (label !== undefined && !labels.includes(label)) {
      throw new InputError(`No post has the label ${JSON.stringify(label.slice(0, 60))}. Use ${labels.join(", ")}.`);
    }
    if (this.measure === "net" && !labels.includes(POSITIVE) && !labels.includes(NEGATIVE)) {
      throw new InputError(`Net sentiment needs the labels positive and negative, and these are ${labels.join(", ")}.`);
    }
  }
}
