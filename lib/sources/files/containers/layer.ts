import type { Readable } from "node:stream";

/** Hands over a stream, to be destroyed when the input is closed. */
export type Own = (stream: Readable) => AsyncIterable<Buffer>;

/** One compression, undone. */
export interface Layer {
  format: string;
  bytes: AsyncIterable<Buffer>;
  /** How many compressed bytes have gone into `bytes` so far. */
  packedBytes(): number;
}
