import { unescapeText } from "../lib/text/normalise";
import type { LabellingPost, LabellingState } from "../web/browser/label-messages";
import { HttpError } from "../web/server/http-error";
import { keyOf, type Decision, type Decisions, type Draw, type Entry, type SavedPost } from "./entries";
import { describeGain } from "./gain";
import type { LabelFileWriter } from "./label-file";
import type { Loader } from "./loader";
import type { Queue } from "./queue";

const RECENT_DECISIONS = 5;
const OUT_OF_DATE = "The page was out of date, perhaps because of another tab. It shows the next post now.";

export interface SessionParts {
  /** The name of the file of posts. */
  file: string;
  classes: string[];
  decisions: Decisions;
  queue: Queue;
  loader: Loader;
  writer: LabelFileWriter;
}

/** One run of `undertone label`. A change names the post that it is meant for, and counts only once it is on disk. */
export class LabellingSession {
  /** How the posts that were put back first came up, by key. */
  private readonly earlierDraws = new Map<string, Draw>();

  constructor(readonly parts: SessionParts) {}

  decide(key: unknown, label: unknown): void {
    const { classes, queue, loader } = this.parts;
    const chosen = label === null ? null : classes.find((name) => name === label);
    if (chosen === undefined)
      throw new HttpError(400, `"label" must be null, to skip, or one of: ${classes.join(", ")}.`);
    const post = queue.current();
    if (!post || keyOf(post) !== key) throw new HttpError(409, OUT_OF_DATE);
    this.record({ action: "decide", label: chosen, draw: this.earlierDraws.get(keyOf(post)) ?? loader.draw, post });
    queue.remove(keyOf(post));
  }

  undo(key: unknown): void {
    const latest = [...this.parts.decisions].at(-1);
    if (!latest || latest[0] !== key) throw new HttpError(409, OUT_OF_DATE);
    this.record({ action: "undo", key: latest[0] });
    this.putBack([latest[1]]);
  }

  revisit(): void {
    const skipped = [...this.parts.decisions.values()].filter(({ label }) => label === null);
    this.record({ action: "revisit" });
    this.putBack(skipped);
  }

  state(): LabellingState {
    const { file, classes, queue, loader, writer } = this.parts;
    const current = queue.current();
    const decisions = [...this.parts.decisions.values()];
    const countOf = (name: string | null): number => decisions.filter(({ label }) => label === name).length;
    const recent = decisions.slice(-RECENT_DECISIONS).reverse();
    return {
      file,
      savedTo: writer.path,
      classes: classes.map((name) => ({ name, count: countOf(name) })),
      skipped: countOf(null),
      remaining: queue.length,
      moreInFile: queue.overflowed || loader.scored !== null,
      leastConfidentFirst: loader.options.model !== undefined,
      draw: loader.draw,
      gain: describeGain(this.parts.decisions, queue.overflowed ? Infinity : queue.length),
      scored: loader.scored,
      current: current ? forPage(current) : null,
      recent: recent.map(({ post, label }) => ({ ...forPage(post), label })),
    };
  }

  private putBack(decisions: Decision[]): void {
    for (const { post, draw = "in-order" } of decisions) this.earlierDraws.set(keyOf(post), draw);
    this.parts.queue.putBack(decisions.map(({ post }) => post));
  }

  private record(entry: Entry): void {
    this.parts.writer.append(entry);
    this.parts.decisions.apply(entry);
  }
}

function forPage(post: SavedPost): LabellingPost {
  return { key: keyOf(post), text: unescapeText(post.text), author: post.author, createdAt: post.createdAt };
}
