import { InputError } from "../errors";
import { formatCount } from "../format/numbers";
import type { Post } from "../post";
import type { Alert } from "./alert";
import { Detector } from "./detector";
import { Matcher } from "./matcher";
import type { TrendsReport } from "./report";
import type { HashedTokens } from "./terms";
import type { Watch } from "./watch";
import { startOfWindow, WindowTable } from "./windows";

/** Counting each start that has posts once for every watch. */
const MAX_WINDOWS = 2_000_000;

/** Counts a whole set of classified posts, given oldest first, and finds their alerts as the service would. */
export class Analysis {
  private readonly matcher: Matcher;
  private readonly detector: Detector;
  private readonly windows = new WindowTable();
  private readonly totals = new WindowTable();
  private readonly alerts: Alert[] = [];

  /** `watches` includes `all`. */
  constructor(
    private readonly watches: Watch[],
    private readonly windowMs: number,
  ) {
    this.matcher = new Matcher(watches);
    this.detector = new Detector(watches, { onAlert: (alert) => this.alerts.push(alert) });
  }

  /** A post with no date counts only in the totals. */
  add(post: Post, features: HashedTokens, label: string): void {
    const { id, text, author, createdAt: time } = post;
    const watches = this.matcher.match(post, features);
    for (const watch of watches) this.totals.add(watch, 0, label, 1);
    if (time === null) return;
    for (const watch of watches) this.windows.add(watch, startOfWindow(time, this.windowMs), label, 1);
    if (this.windows.size * this.watches.length > MAX_WINDOWS) {
      throw new InputError(`That makes more than ${formatCount(MAX_WINDOWS)} windows. Choose a longer --window.`);
    }
    this.detector.add({ id, text, author, label, time, model: "", features, watches });
  }

  finish(): Omit<TrendsReport, "title" | "notes"> {
    const { watches, windowMs } = this;
    this.detector.flush();
    // The detector has steps of its own, so an alert is put in the window that holds the end of its period.
    const alerts = this.alerts.map((alert) => ({ ...alert, start: startOfWindow(alert.until - 1, windowMs) }));
    return {
      watches,
      windowMs,
      windows: watches.flatMap(({ name }) => this.windows.windowsOf(name)),
      alerts,
      totals: Object.fromEntries(watches.map(({ name }) => [name, this.totals.get(name, 0).counts])),
    };
  }
}
