import { AvroCodec } from "../../../lib/pipeline/codecs/avro";
import type { Prediction } from "../../../lib/pipeline/predictions";
import { readTopic } from "../../../lib/stream/reading";
import type { OffsetRange, Transport } from "../../../lib/stream/transport";
import { tokenizeAndHash } from "../../../lib/text/tokenize";
import type { SampledPost } from "../../../lib/trends/analysis/dataset";
import { keptText, readPhrases, type UnreadPost } from "../../../lib/trends/analysis/phrases";
import { WatchSample, type Sampled } from "../../../lib/trends/analysis/sample";
import { Matcher, type MatchedPost } from "../../../lib/trends/matcher";
import { dateFault } from "../../../lib/trends/post-time";
import type { HashedTokens } from "../../../lib/trends/terms";
import type { Watch } from "../../../lib/trends/watch";
import { HOUR } from "../../../lib/trends/windows";

export type RecentPost = MatchedPost & { label: string; features: HashedTokens };

const RECENT_POSTS = 5000;
const SAMPLE_POSTS = 15_000;
/** The most predictions that one reading takes. Past that it takes evenly spaced runs of them. */
const READ_POSTS = 50_000;
const RUNS = 10;
const FRESH_MS = 10_000;
/** The sample is then drawn anew, so that posts leave it as they leave the topic. */
const SAMPLE_MS = HOUR;

interface Drawing {
  watches: Watch[];
  beganAt: number;
  sample: WatchSample<UnreadPost & Sampled>;
  /** How far each partition has been read. */
  ends: number[];
  posts: SampledPost[];
}

/** Reads posts back from the topic `predictions`, only when they are asked for. It costs nothing while no one looks. */
export class RetainedPosts {
  private drawing?: Drawing;
  private readonly recentPosts = new Shared(() => this.readRecent());
  private readonly sampledPosts = new Shared(() => this.draw());

  constructor(
    private readonly transport: Transport,
    private readonly watches: () => Watch[],
  ) {}

  /** The latest, newest first. */
  recent(): Promise<RecentPost[]> {
    return this.recentPosts.get();
  }

  /** A bounded sample of each watch's retained posts. */
  sample(): Promise<SampledPost[]> {
    return this.sampledPosts.get(this.watches());
  }

  private async readRecent(): Promise<RecentPost[]> {
    const ranges = await this.transport.offsets("predictions");
    const each = Math.ceil(RECENT_POSTS / Math.max(ranges.filter(({ start, end }) => start < end).length, 1));
    const predictions: Prediction[] = [];
    const latest = ranges.map(({ start, end }) => ({ start: Math.max(start, end - each), end }));
    for await (const batch of this.read(latest)) for (const prediction of batch) predictions.push(prediction);
    return predictions
      .reverse()
      .sort((one, other) => other.classifiedAt - one.classifiedAt)
      .map(({ text: whole, lang, source, label }) => {
        const text = keptText(whole);
        return { text, lang, source, label, features: tokenizeAndHash(text) };
      });
  }

  /** Adds what has been written since the last time. */
  private async draw(): Promise<SampledPost[]> {
    const watches = this.watches();
    const ranges = await this.transport.offsets("predictions");
    const last = this.drawing;
    const goesOn =
      last?.watches === watches &&
      Date.now() - last.beganAt < SAMPLE_MS &&
      last.ends.every((end, partition) => end <= ranges[partition]?.end);
    const drawing: Drawing = goesOn
      ? last
      : { watches, beganAt: Date.now(), sample: new WatchSample(SAMPLE_POSTS), ends: [], posts: [] };
    const unread = ranges.map(({ start, end }, at) => ({ start: Math.max(start, drawing.ends[at] ?? 0), end }));
    const count = unread.reduce((sum, { start, end }) => sum + end - start, 0);
    // A reading that fails half way would be repeated, so the next one starts afresh.
    this.drawing = undefined;
    const share = Math.min(READ_POSTS / count, 1);
    const matcher = new Matcher(watches);
    for (const run of runsOf(unread, share)) {
      for await (const batch of this.read(run)) for (const post of batch) offer(post, share, matcher, drawing.sample);
    }
    if (count > 0) drawing.posts = readPhrases(drawing.sample.list());
    this.drawing = { ...drawing, ends: ranges.map(({ end }) => end) };
    return drawing.posts;
  }

  private async *read(ranges: OffsetRange[]): AsyncGenerator<Prediction[]> {
    const avro = await AvroCodec.open(this.transport.registry, "predictions");
    for await (const { records } of readTopic(this.transport, "predictions", ranges)) {
      yield (await avro.decodeReadable(records)).map(({ value }) => value);
    }
  }
}

/** Each partition's runs lie between those of the others, so that together they cover more of the time. */
export function runsOf(ranges: OffsetRange[], share: number): OffsetRange[][] {
  if (share >= 1) return [ranges];
  return Array.from({ length: RUNS }, (_, run) =>
    ranges.map(({ start, end }, partition) => {
      const step = (end - start) / RUNS;
      const from = start + step * (run + ((1 - share) * (partition + 1)) / ranges.length);
      return { start: Math.round(from), end: Math.round(from + step * share) };
    }),
  );
}

/** A post from a reading that took only a `share` stands for more posts, so it is kept for longer. */
function offer(post: Prediction, share: number, matcher: Matcher, sample: Drawing["sample"]): void {
  const { label, createdAt, classifiedAt } = post;
  const watches = matcher.match(post, tokenizeAndHash(post.text));
  const priority = Math.random() * share;
  if (!sample.wants(priority, watches)) return;
  const time = dateFault(createdAt, classifiedAt) === undefined ? createdAt : classifiedAt;
  sample.add({ text: keptText(post.text), label, time, watches, priority, size: 1 });
}

/** A slow result that callers share while it is being made, and while it is fresh and for the same key. */
class Shared<Value> {
  private result?: { key: unknown; value: Promise<Value>; staleAt: number };

  constructor(private readonly make: () => Promise<Value>) {}

  get(key?: unknown): Promise<Value> {
    const last = this.result;
    if (last !== undefined && last.key === key && Date.now() < last.staleAt) return last.value;
    const settled = last?.value.catch(() => undefined) ?? Promise.resolve();
    const result = { key, value: settled.then(this.make), staleAt: Infinity };
    result.value.then(
      () => (result.staleAt = Date.now() + FRESH_MS),
      () => (result.staleAt = 0),
    );
    return (this.result = result).value;
  }
}
