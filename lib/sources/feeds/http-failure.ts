import type { IncomingHttpHeaders } from "node:http";
import { InputError } from "../../errors";

/** An answer other than success, which waiting may cure. */
export class HttpFailure extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly headers: IncomingHttpHeaders,
  ) {
    super(message);
  }
}

/** One that waiting cannot cure. */
export class Refusal extends InputError {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

const MAX_WAIT_MS = 24 * 3600 * 1000;

/** How many milliseconds the server has asked us to wait before the next request, if it has. */
export function askedWait(headers: IncomingHttpHeaders, now: number): number | undefined {
  const retryAfter = headers["retry-after"] ?? "";
  const ends = [
    /^\d+$/.test(retryAfter) ? now + Number(retryAfter) * 1000 : Date.parse(retryAfter),
    // X gives the window's end in whole seconds, and Mastodon as a date.
    Number(headers["x-rate-limit-remaining"]) > 0 ? NaN : (Number(headers["x-rate-limit-reset"]) + 1) * 1000,
    Number(headers["x-ratelimit-remaining"]) > 0 ? NaN : Date.parse(String(headers["x-ratelimit-reset"])),
  ].filter((end) => end > now);
  return ends.length === 0 ? undefined : Math.min(Math.max(...ends) - now, MAX_WAIT_MS);
}
