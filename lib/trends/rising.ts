import { hashToken } from "../text/hash";
import { tokenize } from "../text/tokenize";
import { RecentPosts, type Sighting } from "./observation";
import { TermSketch, type Rise, type SketchState } from "./term-sketch";
import { hashTerms, termsOf, termWithHash, type HashedTokens } from "./terms";
import { DAY, HOUR } from "./windows";

/** From this evidence on, a term's posts are kept. */
const CANDIDATE_EVIDENCE = 6;
const MIN_EVIDENCE = 14;
/** Kept posts, each by another author where authors are known. */
const MIN_AUTHORS = 5;
const MAX_CANDIDATES = 256;
const POSTS_PER_CANDIDATE = 100;
/** A candidate starts afresh after this long with no post. */
const CANDIDATE_MS = 6 * HOUR;
const MAX_TERMS_PER_POST = 256;
const MAX_TERM_LENGTH = 60;
/** A term is not reported again until it has been quiet for this long. */
const EPISODE_MS = 3 * DAY;
const MAX_REPORTED = 2000;
/** A term belongs to an earlier alert when this share of its posts have one of that alert's terms. */
const SAME_EVENT_SHARE = 0.3;
const RARE_SHARE = 0.002;

interface Candidate {
  term: string;
  hash: number;
  since: number;
  latest: number;
  posts: RecentPosts;
}

export interface RisingTerm extends Rise {
  term: string;
  since: number;
  /** How many posts have had it since then, and the latest of them. */
  count: number;
  posts: Sighting[];
}

export interface RisingState {
  sketch: SketchState;
  reported: [term: string, time: number][];
}

/** Finds terms that take off, in fixed memory. */
export class RisingTerms {
  readonly sketch: TermSketch;
  /** By hash, the longest untouched first. */
  private readonly candidates = new Map<number, Candidate>();
  private readonly touched = new Set<Candidate>();
  /** When each term of an alert last stood out, the oldest first. */
  private readonly reported: Map<string, number>;
  private readonly hashes = new Int32Array(MAX_TERMS_PER_POST);

  constructor(state?: RisingState) {
    this.sketch = new TermSketch(state?.sketch);
    this.reported = new Map(state?.reported);
  }

  add(post: Sighting, features: HashedTokens): void {
    const { sketch, hashes } = this;
    const count = hashTerms(features, hashes);
    sketch.beginPost();
    for (let at = 0; at < count; at++) {
      if (sketch.add(hashes[at]) && sketch.riseOf(hashes[at]).evidence >= CANDIDATE_EVIDENCE) {
        this.keep(hashes[at], post, features);
      }
    }
  }

  /** The terms that have taken off since the last call, one for each event. */
  find(time: number): RisingTerm[] {
    if (this.touched.size === 0) return [];
    const risen = [...this.touched]
      .map((candidate) => ({ ...candidate, ...this.sketch.riseOf(candidate.hash) }))
      .filter(({ evidence }) => evidence >= MIN_EVIDENCE)
      .sort((one, other) => other.evidence - one.evidence);
    this.touched.clear();
    const found: RisingTerm[] = [];
    for (const { term, since, evidence, now, usual, posts: kept } of risen) {
      if (!this.wasReported(term, time)) {
        const posts = kept.list();
        if (new Set(posts.map((post) => post.author ?? post)).size < MIN_AUTHORS) continue;
        const termLists = posts.map(({ text }) => termsOf(tokenize(text)).filter((own) => own !== null));
        const sharing = termLists.filter((terms) => terms.some((own) => this.wasReported(own, time)));
        if (sharing.length < SAME_EVENT_SHARE * posts.length) {
          found.push({ term, since, evidence, now, usual, count: kept.count, posts });
          for (const companion of this.companionsIn(termLists)) this.markReported(companion, time);
        }
      }
      this.markReported(term, time);
    }
    return found;
  }

  save(): RisingState {
    return { sketch: this.sketch.save(), reported: [...this.reported] };
  }

  private keep(hash: number, post: Sighting, features: HashedTokens): void {
    let candidate = this.candidates.get(hash);
    if (candidate === undefined || post.time - candidate.latest > CANDIDATE_MS) {
      const term = termWithHash(features, hash);
      if (!term || term.length > MAX_TERM_LENGTH) return;
      candidate = { term, hash, since: post.time, latest: post.time, posts: new RecentPosts(POSTS_PER_CANDIDATE) };
    }
    candidate.latest = post.time;
    candidate.posts.add(post);
    this.touched.add(candidate);
    const dropped = setNewest(this.candidates, hash, candidate, MAX_CANDIDATES);
    if (dropped !== undefined) this.touched.delete(dropped);
  }

  /** The otherwise rare terms that many of an event's posts have. */
  private companionsIn(termLists: string[][]): string[] {
    const counts = new Map<string, number>();
    for (const term of termLists.flatMap((terms) => [...new Set(terms)])) counts.set(term, (counts.get(term) ?? 0) + 1);
    const isRare = (term: string): boolean => this.sketch.shareOf(hashToken(term)) < RARE_SHARE;
    return [...counts]
      .filter(([term, count]) => count >= SAME_EVENT_SHARE * termLists.length && isRare(term))
      .map(([term]) => term);
  }

  private wasReported(term: string, time: number): boolean {
    return time - (this.reported.get(spellingOf(term)) ?? -Infinity) < EPISODE_MS;
  }

  private markReported(term: string, time: number): void {
    setNewest(this.reported, spellingOf(term), time, MAX_REPORTED);
  }
}

/** One for `mother's day`, `mothers day` and `#mothersday`. */
function spellingOf(term: string): string {
  return term.slice(0, MAX_TERM_LENGTH).replace(/[#' ]/g, "");
}

/** Puts an entry last in a map of bounded size, and gives the value that had to go for it. */
function setNewest<Key, Value>(map: Map<Key, Value>, key: Key, value: Value, limit: number): Value | undefined {
  map.delete(key);
  map.set(key, value);
  if (map.size <= limit) return undefined;
  const [[oldestKey, oldest]] = map;
  map.delete(oldestKey);
  return oldest;
}
