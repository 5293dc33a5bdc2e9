import { messageOf } from "../errors";
import type { IncomingRecord, Send } from "./transport";

/** A record that can never be processed, so that it becomes a dead letter. `reason` is a short code. */
export class BadRecordError extends Error {
  constructor(
    readonly reason: string,
    detail: string,
  ) {
    super(detail);
  }
}

/** A record that a stage cannot process, and why. */
export interface Rejection {
  record: IncomingRecord;
  reason: string;
  detail: string;
  /** The item's id, where the record could be read that far. */
  id?: string;
}

/** Whatever reading a record throws is that record's fault: the same bytes would throw it again. */
export function unreadable(record: IncomingRecord, error: unknown): Rejection {
  if (record.fault !== undefined) return { record, reason: "unreadable-batch", detail: record.fault };
  return { record, reason: error instanceof BadRecordError ? error.reason : "unreadable", detail: messageOf(error) };
}

/** Resolves once the dead letters are acknowledged. If it rejects, their records must not be committed. */
export type WriteDeadLetters = (send: Send, partition: number, rejections: Rejection[]) => Promise<void>;
