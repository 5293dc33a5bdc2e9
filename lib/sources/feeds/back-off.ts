import { InputError, messageOf } from "../../errors";
import { doubling, retry } from "../../net/back-off";
import { explained } from "../../net/http";
import type { PostBatch, PostSource } from "../source";
import type { FeedContext } from "./feed";
import { askedWait, HttpFailure } from "./http-failure";

/** The wait in milliseconds after the nth failure of a kind. X documents these; Bluesky and Mastodon give none. */
const SCHEDULES = {
  network: (nth: number) => Math.min(250 * nth, 16_000),
  http: doubling(5000, 320_000),
  // X gives no ceiling here. This one is just over its 15-minute window.
  rateLimit: doubling(60_000, 960_000),
};
type FailureKind = keyof typeof SCHEDULES;

/** A connection that the server kept up for this long was established, and is reopened at once. */
const ESTABLISHED_MS = 60_000;
const MAX_ATTEMPTS = 8;

function kindOf(error: unknown): FailureKind {
  if (!(error instanceof HttpFailure)) return "network";
  return error.status === 429 ? "rateLimit" : "http";
}

/** Gives a function that says how long to wait after each of a run of failures. */
function startBackOff({ clock }: FeedContext): (error: unknown) => number {
  const counts = { network: 0, http: 0, rateLimit: 0 };
  return (error) => {
    const kind = kindOf(error);
    const asked = error instanceof HttpFailure ? askedWait(error.headers, clock.now()) : undefined;
    const scheduled = SCHEDULES[kind](++counts[kind]);
    // The end of a rate limit's window is exact, but only believed once.
    return kind === "rateLimit" && counts[kind] === 1 ? (asked ?? scheduled) : Math.max(asked ?? 0, scheduled);
  };
}

/** Gives `milliseconds` back. */
function announce(error: unknown, milliseconds: number, { log }: FeedContext): number {
  log.warn(`${explained(error).message}; trying again ${milliseconds === 0 ? "now" : `in ${milliseconds / 1000} s`}`);
  return milliseconds;
}

/** Reads one connection after another, until the signal fires, the service refuses us for good, or `isDone`. */
export async function* reconnecting(
  connect: () => AsyncIterable<PostBatch>,
  context: FeedContext,
  isDone = (): boolean => false,
): PostSource {
  const { signal, clock, log } = context;
  let nextWait = startBackOff(context);
  while (!signal.aborted) {
    let connectedAt: number | undefined;
    let heardAt = 0;
    let delivered = false;
    let failure: unknown = new Error("the server closed the connection");
    try {
      for await (const batch of connect()) {
        heardAt = clock.now();
        if (connectedAt === undefined) log.info("connected");
        connectedAt ??= heardAt;
        delivered ||= batch.posts.length > 0;
        if (batch.posts.length > 0 || batch.acknowledge) yield batch;
      }
    } catch (error) {
      if (error instanceof InputError) throw error;
      failure = error;
    }
    if (signal.aborted || isDone()) return;
    const established = connectedAt !== undefined && heardAt - connectedAt >= ESTABLISHED_MS;
    if (established || delivered) nextWait = startBackOff(context);
    await clock.sleep(announce(failure, established ? 0 : nextWait(failure), context), signal);
  }
}

/** Repeats one request until it succeeds. Rate limits are waited out; other failures stand after a few attempts. */
export function retrying<T>(request: () => Promise<T>, context: FeedContext): Promise<T> {
  const nextWait = startBackOff(context);
  let attempts = 0;
  function waitAfter(error: unknown): number {
    if (error instanceof InputError) throw error;
    if (kindOf(error) !== "rateLimit" && ++attempts === MAX_ATTEMPTS) {
      throw new Error(`gave up after ${attempts} attempts: ${messageOf(error)}`, { cause: error });
    }
    return announce(error, nextWait(error), context);
  }
  return retry(request, { waitAfter, signal: context.signal, sleep: context.clock.sleep });
}
