import type { Span } from "./time.js";

/** The room that a cut silence keeps, as a share of the time that is drawn. */
const BREAK_SHARE = 0.04;
/** A stretch is widened to this share, so that an hour can be seen beside a year. */
const MIN_SHARE = 0.15;

/** Places times along an axis from which long silences are cut. With one stretch, a time is its own place. */
export class TimeAxis {
  readonly range: Span;
  /** Where each stretch lies. */
  readonly places: Span[] = [];

  constructor(readonly stretches: Span[]) {
    const drawn = stretches.reduce((sum, [start, end]) => sum + end - start, 0);
    let at = stretches[0][0];
    for (const [start, end] of stretches) {
      const width = Math.max(end - start, MIN_SHARE * drawn);
      this.places.push([at, at + width]);
      at += width + BREAK_SHARE * drawn;
    }
    this.range = [stretches[0][0], this.places[this.places.length - 1][1]];
  }

  get isBroken(): boolean {
    return this.stretches.length > 1;
  }

  placeOf(time: number): number {
    return carry(time, this.stretches, this.places);
  }

  timeAt(place: number): number {
    return carry(place, this.places, this.stretches);
  }

  holds(time: number): boolean {
    return this.stretches.some(([start, end]) => time >= start && time <= end);
  }
}

/** A value between two spans goes to the end of the earlier one. */
function carry(value: number, from: Span[], to: Span[]): number {
  const at = Math.max(
    from.findLastIndex(([start]) => start <= value),
    0,
  );
  const share = Math.min(Math.max((value - from[at][0]) / (from[at][1] - from[at][0]), 0), 1);
  return to[at][0] + share * (to[at][1] - to[at][0]);
}
