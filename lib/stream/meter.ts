/** Counts what becomes of a consumer group's items. */
export interface Meter {
  ok(count: number): void;
  dropped(reason: string, count?: number): void;
  deadLetter(reason: string): void;
  /** Records that retention removed before the stage had read them. */
  expired(count: number): void;
  batchTook(seconds: number): void;
}
