import { setImmediate as yieldToOthers } from "node:timers/promises";
import { HttpError } from "../../../web/server/http-error";

/** Requests that take turns at the model, one slice of their texts at a time. Past its size, a request is refused. */
export class ClassifyQueue {
  private admitted = 0;
  private lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly size: number,
    /** What a refusal calls the requests. */
    private readonly name: string,
  ) {}

  /** Runs a request, which does each slice of its work through `inTurn`. */
  async run<Result>(request: () => Promise<Result>): Promise<Result> {
    if (this.admitted >= this.size) {
      const advice = `${this.size} ${this.name} are waiting for the model already. Try again in a moment.`;
      throw new HttpError(429, advice, { "Retry-After": "1" });
    }
    this.admitted++;
    try {
      return await request();
    } finally {
      this.admitted--;
    }
  }

  /** The pipeline's stages may share this thread, and get a turn between any two slices. */
  inTurn<Result>(slice: () => Promise<Result>): Promise<Result> {
    const result = this.lastTurn.then(slice);
    this.lastTurn = result.catch(() => undefined).then(() => yieldToOthers());
    return result;
  }
}
