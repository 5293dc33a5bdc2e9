import { createAlert, type Alert } from "./alert";
import { CopyGroups } from "./copies";
import { EventClock, type ClockState } from "./event-clock";
import { explain } from "./explain";
import { toSighting, type Observation, type Sighting } from "./observation";
import { RisingTerms, type RisingState } from "./rising";
import { createTimeline, SCALES, startOfStep, type Timeline } from "./series";
import { advanceTimelines, enterMinute } from "./timelines";
import { ALL, matchesAlike, owns, type Watch } from "./watch";
import { WatchTracker, type TrackerContext, type TrackerState } from "./watch-tracker";
import { MINUTE, startOfWindow } from "./windows";

const COPY_GROUPS = 1 << 15;
/** For rising terms, near-copies of a text count once an hour. */
const RISING_SCALE = 1;
/** Up to this many posts of a watch in a minute are all judged. `all` needs more, because terms rise in it. */
const FULL_SAMPLE = 200;
const FULL_SAMPLE_OF_ALL = 4000;
/** No alert is raised while more than this share of the latest posts are out of order. */
const MAX_STRAY_SHARE = 1 / 3;

/** All that a detector has learnt, as plain data. It holds no posts. */
export interface DetectorState extends ClockState {
  hasStarted: boolean;
  model: string | null;
  labels: string[];
  timelines: Timeline[];
  trackers: TrackerState[];
  rising: RisingState;
}

export interface DetectorOptions {
  onAlert(alert: Alert): void;
  /** For a post that came too far out of order to be judged, with the share of the latest posts that did. */
  onStray?(post: Observation, share: number): void;
  state?: DetectorState;
}

/** Takes classified posts in roughly the order of their times, and raises alerts. It reads no clock but theirs. */
export class Detector {
  private readonly clock: EventClock<Observation>;
  private readonly copies = new CopyGroups(COPY_GROUPS);
  /** When each group of near-copies last had a post. */
  private readonly copiedAt = new Float64Array(COPY_GROUPS);
  private readonly trackers = new Map<string, WatchTracker>();
  /** Those that have had a post in the current minute. */
  private active = new Set<WatchTracker>();
  private rising: RisingTerms;
  private context: TrackerContext;
  private model: string | null;
  private hasStarted: boolean;
  /** The start of the minute that posts are being counted in. */
  private minute: number;

  /** `watches` includes `all`. */
  constructor(
    watches: readonly Watch[],
    private readonly options: DetectorOptions,
  ) {
    const { state } = options;
    this.rising = new RisingTerms(state?.rising);
    const timelines = state?.timelines ?? SCALES.map(createTimeline);
    this.context = { timelines, labels: state?.labels ?? [], sketch: this.rising.sketch };
    this.model = state?.model ?? null;
    this.clock = new EventClock(
      {
        onMinute: (minute) => this.advance(minute),
        onRestart: () => this.restart(),
        onPost: (post) => this.count(post),
        onStray: (post) => options.onStray?.(post, this.clock.strayShare),
      },
      state && { minute: state.minute, spans: state.spans, isRepeating: state.isRepeating },
    );
    this.hasStarted = state?.hasStarted ?? false;
    this.minute = this.currentMinute();
    for (const saved of state?.trackers ?? []) {
      this.trackers.set(saved.watch.name, new WatchTracker(saved, this.context));
    }
    this.setWatches(watches);
  }

  /** A watch that is new or changed starts with no baseline. */
  setWatches(watches: readonly Watch[]): void {
    const before = new Map(this.trackers);
    this.trackers.clear();
    for (const watch of watches) {
      const tracker = before.get(watch.name);
      const isSame =
        tracker !== undefined && owns(watch, tracker.state.watch.id) && matchesAlike(watch, tracker.state.watch);
      if (isSame) tracker.state.watch = watch;
      this.trackers.set(watch.name, isSame ? tracker : WatchTracker.create(watch, this.context, this.hasStarted));
    }
    this.active = new Set([...this.trackers.values()].filter((tracker) => tracker.isActive));
  }

  add(post: Observation): void {
    this.clock.add(post);
  }

  /** Judges all that has come, without waiting for its minute, hour or day to end. More posts may follow. */
  flush(): void {
    this.takeWaiting();
    this.trackers.forEach((tracker) => tracker.settle());
    if (this.hasStarted) SCALES.forEach((_, scale) => this.check(scale));
  }

  /** Counts the last few posts, which the clock holds back, so that `save` has them. */
  takeWaiting(): void {
    this.clock.flush();
  }

  /** Shares memory with the detector, so serialise it before adding more. */
  save(): DetectorState {
    this.trackers.forEach((tracker) => tracker.settle());
    const { timelines, labels } = this.context;
    const trackers = [...this.trackers.values()].map(({ state }) => state);
    return {
      ...this.clock.state,
      hasStarted: this.hasStarted,
      model: this.model,
      labels,
      timelines,
      trackers,
      rising: this.rising.save(),
    };
  }

  private count(post: Observation): void {
    if (post.model !== this.model) this.changeModel(post.model);
    const { labels } = this.context;
    let label = labels.indexOf(post.label);
    if (label < 0) label = labels.push(post.label) - 1;
    // Posts that were held up somewhere and arrive together are no surge.
    const isLate = post.time < this.minute - MINUTE;
    let sighting: Sighting | undefined;
    let novelScales = 0;
    for (const name of post.watches) {
      const tracker = this.trackers.get(name);
      if (tracker === undefined) continue;
      const ordinal = tracker.countVolume(isLate);
      if (ordinal === 0) this.active.add(tracker);
      const isAll = name === ALL.name;
      if (post.isLive && !isSampled(ordinal, isAll ? FULL_SAMPLE_OF_ALL : FULL_SAMPLE)) continue;
      if (sighting === undefined) {
        sighting = toSighting(post);
        novelScales = this.novelScalesOf(post);
      }
      tracker.countLabel(sighting, label, novelScales);
      if (isAll && novelScales > RISING_SCALE) this.rising.add(sighting, post.features);
    }
  }

  /** At how many scales, from the finest, no near-copy of this post has been counted yet. */
  private novelScalesOf({ features }: Observation): number {
    const now = this.minute;
    const group = this.copies.groupOf(features);
    const before = this.copiedAt[group];
    this.copiedAt[group] = now;
    if (this.copies.isNew) return SCALES.length;
    return SCALES.filter(({ copyMs }) => startOfWindow(before, copyMs) !== startOfWindow(now, copyMs)).length;
  }

  /** Another model gives other shares to the same posts, so labels are compared only within one model's time. */
  private changeModel(model: string): void {
    if (this.model !== null) {
      for (const timeline of this.context.timelines) timeline.modelSince = timeline.current + 1;
      for (const { state } of this.trackers.values()) state.shiftEpisode = null;
    }
    this.model = model;
  }

  private advance(minute: number): void {
    const { timelines, sketch } = this.context;
    this.minute = minute;
    if (!this.hasStarted) {
      this.hasStarted = true;
      return enterMinute(timelines, minute);
    }
    for (const tracker of this.active) tracker.endMinute();
    const elapsed = minute - this.currentMinute();
    const [{ posts }] = (this.trackers.get(ALL.name) as WatchTracker).state.volumes;
    advanceTimelines(timelines, posts, minute, (scale) => this.check(scale));
    this.active.clear();
    sketch.fade(elapsed);
    // The posts that were judged are then only some of those that came, and no measure of the usual volume.
    if (this.isDisordered()) for (const timeline of timelines) timeline.resumed = timeline.current;
  }

  private isDisordered(): boolean {
    return this.clock.strayShare > MAX_STRAY_SHARE;
  }

  private check(scale: number): void {
    if (this.isDisordered()) return;
    for (const tracker of scale === 0 ? this.active : this.trackers.values())
      tracker.check(scale, this.options.onAlert);
    if (scale === 0) this.checkRising();
  }

  private checkRising(): void {
    const start = this.currentMinute();
    for (const { term, since, usual, now, count, posts } of this.rising.find(start)) {
      const period = { start, since: Math.min(startOfWindow(since, MINUTE), start), until: start + MINUTE };
      const finding = { kind: "rising", ...period, label: null, usual, now, posts: count } as const;
      const explanation = explain(posts, {
        sketch: this.context.sketch,
        isExpected: () => false,
        leadingTerms: term.split(" "),
      });
      this.options.onAlert(createAlert(this.watchFor(term, posts), finding, explanation, term));
    }
  }

  /** The first watch that looks for a term and has most of its posts, or else `all`. */
  private watchFor(term: string, posts: Sighting[]): Watch {
    for (const { terms, state } of this.trackers.values()) {
      if (!term.split(" ").some((word) => terms.has(word))) continue;
      const own = posts.filter(({ watches }) => watches.includes(state.watch.name));
      if (2 * own.length > posts.length) return state.watch;
    }
    return ALL;
  }

  private currentMinute(): number {
    const [minutes] = this.context.timelines;
    return startOfStep(minutes, minutes.current);
  }

  private restart(): void {
    if (!this.hasStarted) return;
    const watches = [...this.trackers.values()].map(({ state }) => state.watch);
    this.rising = new RisingTerms();
    this.context = { timelines: SCALES.map(createTimeline), labels: [], sketch: this.rising.sketch };
    this.model = null;
    this.hasStarted = false;
    this.trackers.clear();
    this.setWatches(watches);
  }
}

/** Every post at first, then every 2nd, 5th, 10th and so on, which is never much more than twice `full` in all. */
function isSampled(ordinal: number, full: number): boolean {
  return ordinal % (1 + Math.floor(ordinal / full) ** 2) === 0;
}
