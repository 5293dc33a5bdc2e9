import { seededRandom } from "../../arrays/random";
import { InputError } from "../../errors";
import { formatCount } from "../../format/numbers";
import type { Post } from "../../post";
import type { Alert } from "../alert";
import { Detector } from "../detector";
import { Matcher } from "../matcher";
import type { TrendsReport } from "../report";
import type { HashedTokens } from "../terms";
import type { Watch } from "../watch";
import { DAY, WindowTable } from "../windows";
import type { Calendar } from "./calendar";
import { addUp, EVERY_POST, type Bin, type Counts, type Dataset, type SampledPost } from "./dataset";
import { keptText, ownWordsOf, readPhrases, type UnreadPost } from "./phrases";
import { WatchSample, type Sampled } from "./sample";

/** Counting each start that has posts once for every watch. */
const MAX_WINDOWS = 2_000_000;
/** About the bytes that the sample takes in a report. A post takes its text, and some more for its terms and its date. */
const SAMPLE_BYTES = 3_200_000;
const BYTES_PER_TEXT_BYTE = 1.4;
const BYTES_PER_POST = 35;

export interface AnalysisOptions {
  /** `all` comes first. */
  watches: Watch[];
  windowMs: number;
  calendar: Calendar;
  /** A further watch that a post belongs to, whatever its words. */
  seriesOf?: (post: Post) => string | undefined;
  /** Keeps a sample of the posts, from which topics are found. */
  keepsSample: boolean;
}

type Found = Pick<TrendsReport, "watches" | "windowMs" | "windows" | "alerts" | "totals"> & {
  dataset: Omit<Dataset, "hasOwnLabels" | "reviews">;
};

/** Counts a whole set of labelled posts, given oldest first, and finds their alerts as the service would. */
export class FileAnalysis {
  private readonly matcher: Matcher;
  private readonly detector: Detector;
  /** Days are counted apart when they cannot be made of whole windows. */
  private readonly tables: { length: number; table: WindowTable; start: number; end: number }[];
  private readonly undated = new WindowTable();
  private readonly alerts: Alert[] = [];
  private readonly sample = new WatchSample<UnreadPost & Sampled>(SAMPLE_BYTES);
  private readonly random = seededRandom(1);

  constructor(private readonly options: AnalysisOptions) {
    const { watches, windowMs } = options;
    this.matcher = new Matcher(watches);
    this.detector = new Detector(watches, { onAlert: (alert) => this.alerts.push(alert) });
    const lengths = DAY % windowMs === 0 ? [windowMs] : [windowMs, DAY];
    this.tables = lengths.map((length) => ({ length, table: new WindowTable(), start: NaN, end: NaN }));
  }

  /** The names of the watches that a post belongs to. */
  match(post: Post, features: HashedTokens): readonly string[] {
    const matched = this.matcher.match(post, features);
    const series = this.options.seriesOf?.(post);
    return series === undefined ? matched : [...matched, series];
  }

  /** A post with no date counts only in the totals. */
  add(post: Post, features: HashedTokens, label: string, watches: readonly string[]): void {
    const { id, text, author, createdAt: time } = post;
    if (this.options.keepsSample) this.offer(post, label, watches);
    if (time === null) {
      for (const watch of watches) this.undated.add(watch, 0, label, 1);
      return;
    }
    for (const current of this.tables) {
      if (!(time >= current.start && time < current.end)) this.moveTo(current, time);
      for (const watch of watches) current.table.add(watch, current.start, label, 1);
    }
    this.detector.add({ id, text, author, label, time, model: "", features, watches });
  }

  finish(): Found {
    const { watches, windowMs, calendar } = this.options;
    this.detector.flush();
    // The detector has steps of its own, so an alert is put in the window that holds the end of its period.
    const alerts = this.alerts.map((alert) => ({ ...alert, start: calendar.startOf(alert.until - 1, windowMs) }));
    const names = watches.map(({ name }) => name);
    const stored = this.tables.map(({ table }) => names.map((name) => table.windowsOf(name)));
    const undated = (watch: string): Counts => this.undated.get(watch, 0).counts;
    const totals = Object.fromEntries(
      names.map((name, place) => [name, addUp([...stored[0][place].map(({ counts }) => counts), undated(name)])]),
    );
    const bins = stored.map((byWatch, at) =>
      byWatch.map((windows) =>
        windows.map(({ start, counts }): Bin => ({
          span: [start, calendar.endOf(start, this.tables[at].length)],
          counts,
        })),
      ),
    );
    let sample: SampledPost[] | undefined;
    const dataset: Found["dataset"] = {
      watches: names,
      calendar,
      lengths: this.tables.map(({ length }) => length).sort((one, other) => one - other),
      windows: (watch, length) => bins[this.tables.findIndex((table) => table.length === length)][names.indexOf(watch)],
      undated,
      reviewed: totals[EVERY_POST],
      sample: () => (sample ??= readPhrases(this.sample.list())),
      ownWords: (watch) => ownWordsOf(watches[names.indexOf(watch)]),
    };
    return { watches, windowMs, windows: stored[0].flat(), alerts, totals, dataset };
  }

  private moveTo(current: FileAnalysis["tables"][number], time: number): void {
    const { calendar, watches } = this.options;
    current.start = calendar.startOf(time, current.length);
    current.end = calendar.endOf(time, current.length);
    if ((current.table.size + 1) * watches.length > MAX_WINDOWS) {
      throw new InputError(`That makes more than ${formatCount(MAX_WINDOWS)} windows. Choose a longer --window.`);
    }
  }

  private offer(post: Post, label: string, watches: readonly string[]): void {
    const priority = this.random();
    if (!this.sample.wants(priority, watches)) return;
    const text = keptText(post.text);
    // A report writes each "<" as six characters.
    const bytes = Buffer.byteLength(JSON.stringify(text)) + (text.includes("<") ? 5 * text.split("<").length : 0);
    const size = BYTES_PER_TEXT_BYTE * bytes + BYTES_PER_POST + 3 * watches.length;
    this.sample.add({ text, label, time: post.createdAt, watches, priority, size });
  }
}
