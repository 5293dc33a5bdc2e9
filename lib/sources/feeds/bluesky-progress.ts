import type { Post } from "../../post";
import { RecentIds } from "./recent-ids";

/** The last event that was read. Each host numbers events in its own way, and stamps them by its own clock. */
export interface Position {
  /** Absent from the cursors of version 0.1. */
  host?: string;
  /** Legacy hosts give none. */
  sequence?: number;
  timeUs: number;
  /** The latest posts. A host resumes at the last event, not after it, and another host may stamp them later. */
  ids: string[];
}

type Stamp = Pick<Position, "sequence" | "timeUs">;

const MAX_SAVED_IDS = 100;
/** Another host is read from this much earlier, in case it saw a post before ours did. */
const OVERLAP_US = 10_000_000;

export function isPosition({ timeUs, sequence = 1, ids }: Partial<Position>): boolean {
  return isPositive(timeUs) && isPositive(sequence) && Array.isArray(ids);
}

/** Tells new posts from replayed ones, across connections and hosts. */
export class JetstreamProgress {
  private readonly seen: RecentIds;
  /** `seen` knows nothing of the posts before this time. */
  private knownSinceUs: number | undefined;

  constructor(
    public position: Position | undefined,
    private readonly readMessage: (json: string) => Post[],
  ) {
    this.seen = new RecentIds(position?.ids);
    this.knownSinceUs = position?.timeUs;
  }

  /** The cursor to give `host`, and a function from each message of that connection to its new posts. */
  resumeOn(host: string): { from: number | undefined; take: (json: string) => Post[] } {
    const last = this.position;
    const isSameHost = last?.host === host;
    const lastSequence = isSameHost ? last.sequence : undefined;
    const lastTimeUs = last?.timeUs ?? 0;
    const earliestUs = isSameHost ? lastTimeUs : Math.max(lastTimeUs - OVERLAP_US, this.knownSinceUs ?? 0);
    let caughtUp = false;

    const take = (json: string): Post[] => {
      const stamp = stampOf(json);
      if (stamp === undefined) return this.unseen(json);
      // Given a time, a host may start up to an hour before it. The time also shows when a host has renumbered.
      const wasNumbered = (stamp.sequence ?? Infinity) <= (lastSequence ?? 0) && stamp.timeUs <= lastTimeUs;
      if (wasNumbered || (!caughtUp && stamp.timeUs < earliestUs)) return [];
      caughtUp ||= stamp.timeUs >= lastTimeUs;
      const posts = this.unseen(json);
      // Within the overlap the position keeps its place, or a restart would read the rest of the overlap as new.
      const place = caughtUp || !last ? { host, ...stamp } : last;
      this.advance(place, posts);
      return posts;
    };
    return { from: last && (lastSequence ?? earliestUs), take };
  }

  private unseen(json: string): Post[] {
    return this.readMessage(json).filter((post) => this.seen.add(post.id));
  }

  private advance(place: Omit<Position, "ids">, posts: Post[]): void {
    const { host, sequence, timeUs, ids = [] } = this.position ?? {};
    if (posts.length === 0 && place.host === host && place.sequence === sequence && place.timeUs === timeUs) return;
    this.knownSinceUs ??= place.timeUs;
    this.position = { ...place, ids: [...ids, ...posts.map((post) => post.id)].slice(-MAX_SAVED_IDS) };
  }
}

function stampOf(json: string): Stamp | undefined {
  try {
    const { time_us: timeUs, cursor } = JSON.parse(json) as { time_us?: unknown; cursor?: unknown };
    return isPositive(timeUs) ? { timeUs, sequence: isPositive(cursor) ? cursor : undefined } : undefined;
  } catch {
    return undefined;
  }
}

function isPositive(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) > 0;
}
