import { tokenize } from "../text/tokenize";
import { createAlert, type Alert, type Finding } from "./alert";
import { explain } from "./explain";
import { RecentPosts, type Sighting } from "./observation";
import { wantedTerms } from "./query";
import { createSeries, increment, SCALES, startOfStep, sum, type Period, type Timeline } from "./series";
import {
  continuesEpisode,
  findOvershoot,
  findShift,
  wayBackMs,
  type LabelCounts,
  type Shift,
  type ShiftEpisode,
} from "./shift";
import { spellingsOf } from "./spellings";
import { beginsSurge, findSurge, type Volume } from "./surge";
import type { TermSketch } from "./term-sketch";
import { termsOf } from "./terms";
import { conditionOf, type Watch } from "./watch";
import { MINUTE } from "./windows";

const RECENT_POSTS = 500;
const HOURS = 1;

/** What is saved of one watch. The lists go by scale. */
export interface TrackerState {
  watch: Watch;
  volumes: Volume[];
  labelCounts: LabelCounts[];
  shiftEpisode: ShiftEpisode | null;
  surgeUntil: number[];
}

/** What all watches share. */
export interface TrackerContext {
  timelines: Timeline[];
  /** The labels that have been seen, by number. */
  labels: string[];
  sketch: TermSketch;
}

/** Keeps one watch's baselines, and raises its `shift` and `surge` alerts. */
export class WatchTracker {
  /** The terms of the watch's own words. */
  readonly terms: Set<string | null>;
  private readonly recent = new RecentPosts(RECENT_POSTS);
  private unsettled = 0;
  private unsettledLate = 0;
  private postsInMinute = 0;

  constructor(
    readonly state: TrackerState,
    private readonly context: TrackerContext,
  ) {
    const spellings = wantedTerms(conditionOf(state.watch)).flatMap(({ text }) => spellingsOf(tokenize(text).tokens));
    this.terms = new Set(spellings.flatMap((spelling) => termsOf(tokenize(spelling))));
  }

  /** `hasMissedPosts` says that the current steps began before the watch did, so that they are no baseline. */
  static create(watch: Watch, context: TrackerContext, hasMissedPosts: boolean): WatchTracker {
    const volumes: Volume[] = [];
    const labelCounts: LabelCounts[] = [];
    context.timelines.forEach(({ current }, scale) => {
      volumes.push({ first: hasMissedPosts ? current + 1 : current, posts: createSeries(SCALES[scale], current) });
      labelCounts.push({ first: current, total: createSeries(SCALES[scale], current), byLabel: [] });
    });
    const surgeUntil = SCALES.map(() => Number.MIN_SAFE_INTEGER);
    return new WatchTracker({ watch, volumes, labelCounts, shiftEpisode: null, surgeUntil }, context);
  }

  /** Whether it has had a post in the current minute. */
  get isActive(): boolean {
    const { posts } = this.state.volumes[0];
    return (
      this.postsInMinute > 0 ||
      (posts.last === this.context.timelines[0].current && sum(posts, posts.last, posts.last) > 0)
    );
  }

  /** Counts a post, and gives how many came before it in this minute. */
  countVolume(isLate: boolean): number {
    if (isLate) this.unsettledLate++;
    else this.unsettled++;
    return this.postsInMinute++;
  }

  /** Moves the counted posts into the series. Call it before those are read or saved. */
  settle(): void {
    if (this.unsettled + this.unsettledLate === 0) return;
    this.context.timelines.forEach(({ current }, scale) => {
      const count = scale === 0 ? this.unsettled : this.unsettled + this.unsettledLate;
      increment(this.state.volumes[scale].posts, current, count);
    });
    this.unsettled = this.unsettledLate = 0;
  }

  endMinute(): void {
    this.settle();
    this.postsInMinute = 0;
  }

  /** The post's label counts at the first `novelScales` scales. At the others it repeats a text that was counted. */
  countLabel(post: Sighting, label: number, novelScales: number): void {
    const { labelCounts } = this.state;
    this.recent.add(post);
    for (let scale = 0; scale < novelScales; scale++) {
      const { current } = this.context.timelines[scale];
      const { total, byLabel } = labelCounts[scale];
      while (byLabel.length <= label) byLabel.push(createSeries(SCALES[scale], current));
      increment(total, current);
      increment(byLabel[label], current);
    }
  }

  /** Tests the current step of a scale. Asking twice raises nothing twice. */
  check(scale: number, raise: (alert: Alert) => void): void {
    const { current } = this.context.timelines[scale];
    if (this.state.labelCounts[scale].total.last === current) this.checkShift(scale, raise);
    if (this.state.volumes[scale].posts.last === current) this.checkSurge(scale, raise);
  }

  private checkShift(scale: number, raise: (alert: Alert) => void): void {
    const { state } = this;
    const { timelines, labels } = this.context;
    const overshoot = scale === HOURS ? this.overshoot() : undefined;
    const shift = overshoot ?? findShift(state.labelCounts[scale], timelines[scale], scale);
    if (shift === undefined) return;
    // The new level becomes the baseline at every scale, which is why one event is found once.
    state.labelCounts.forEach((counts, each) => (counts.first = timelines[each].current + 1));
    const period = this.describe(shift);
    if (
      overshoot === undefined &&
      state.shiftEpisode !== null &&
      continuesEpisode(shift, state.shiftEpisode, period.until)
    ) {
      state.shiftEpisode.time = period.until;
      return;
    }
    const { usual, now, usualShares, usualPosts } = shift;
    const label = labels[shift.label];
    state.shiftEpisode = {
      usualShares,
      usualPosts,
      scale,
      time: period.until,
      label: shift.label,
      direction: Math.sign(now - usual),
    };
    const hasRisen = now > usual;
    raise(this.alert({ kind: "shift", ...period, label, usual, now }, (post) => (post.label === label) === hasRisen));
  }

  private overshoot(): Shift | undefined {
    const { shiftEpisode: episode, labelCounts } = this.state;
    const hours = this.context.timelines[HOURS];
    if (episode === null || startOfStep(hours, hours.current) - episode.time > wayBackMs(episode.scale))
      return undefined;
    return findOvershoot(labelCounts[HOURS], hours, HOURS, episode);
  }

  private checkSurge(scale: number, raise: (alert: Alert) => void): void {
    const { timelines } = this.context;
    const surge = findSurge(this.state.volumes, timelines, scale);
    if (surge === undefined || !beginsSurge(surge, timelines[scale], this.state.surgeUntil)) return;
    raise(this.alert({ kind: "surge", ...this.describe(surge), label: null, usual: surge.usual, now: surge.now }));
  }

  private describe({ scale, from }: Period): Pick<Finding, "start" | "since" | "until" | "posts"> {
    const [minutes] = this.context.timelines;
    const timeline = this.context.timelines[scale];
    const counts = [this.state.volumes[scale].posts, this.state.labelCounts[scale].total];
    return {
      start: startOfStep(timeline, timeline.current),
      since: startOfStep(timeline, from),
      until: startOfStep(minutes, minutes.current) + MINUTE,
      posts: Math.max(...counts.map((series) => sum(series, from, timeline.current))),
    };
  }

  private alert(finding: Finding, isRelevant?: (post: Sighting) => boolean): Alert {
    const posts = this.recent
      .list()
      .slice(-finding.posts)
      .filter(({ time }) => time >= finding.since);
    const isExpected = (term: string): boolean => this.terms.has(term);
    return createAlert(
      this.state.watch,
      finding,
      explain(posts, { sketch: this.context.sketch, isExpected, isRelevant }),
    );
  }
}
