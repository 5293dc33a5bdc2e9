/** A record that can never be processed, so that it becomes a dead letter. `reason` is a short code. */
export class BadRecordError extends Error {
  constructor(
    readonly reason: string,
    detail: string,
  ) {
    super(detail);
  }
}
