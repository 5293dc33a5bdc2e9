import { unescapeText } from "../lib/text/normalise";
import type { LabellingPost, LabellingState } from "../web/browser/messages";
import { HttpError } from "../web/server/http-error";
import { keyOf, type Decisions, type Entry, type SavedPost } from "./entries";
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
  constructor(readonly parts: SessionParts) {}

  decide(key: unknown, label: unknown): void {
    const { classes, queue } = this.parts;
    const chosen = label === null ? null : classes.find((name) => name === label);
    if (chosen === undefined)
      throw new HttpError(400, `"label" must be null, to skip, or one of: ${classes.join(", ")}.`);
    const post = queue.current();
    if (!post || keyOf(post) !== key) throw new HttpError(409, OUT_OF_DATE);
    this.record({ action: "decide", label: chosen, post });
    queue.remove(keyOf(post));
  }

  undo(key: unknown): void {
    const latest = [...this.parts.decisions].at(-1);
    if (!latest || latest[0] !== key) throw new HttpError(409, OUT_OF_DATE);
    this.record({ action: "undo", key: latest[0] });
    this.parts.queue.putBack([latest[1].post]);
  }

  revisit(): void {
    const { decisions, queue } = this.parts;
    const skipped = [...decisions.values()].filter(({ label }) => label === null);
    this.record({ action: "revisit" });
    queue.putBack(skipped.map(({ post }) => post));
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
      scored: loader.scored,
      current: current ? forPage(current) : null,
      recent: recent.map(({ post, label }) => ({ ...forPage(post), label })),
    };
  }

  private record(entry: Entry): void {
    this.parts.writer.append(entry);
    this.parts.decisions.apply(entry);
  }
}

function forPage(post: SavedPost): LabellingPost {
  return { key: keyOf(post), text: unescapeText(post.text), author: post.author, createdAt: post.createdAt };
}
