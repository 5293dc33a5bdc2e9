import type { Marker, Row } from "../../../schemas/records";
import type { Features } from "../../features/features";
import type { Post } from "../../post";
import type { Tokens } from "../../text/tokens";
import type { IncomingRecord } from "../../stream/transport";

export interface CleanPost {
  post: Post;
  tokens: Tokens;
}

export interface FeaturizedPost {
  post: Post;
  features: Features;
}

/** A post in one of its forms, with what the pipeline carries beside it and no stage needs to see. */
export interface Envelope<Item> {
  item: Item;
  /** When the post was written to its public topic. */
  enteredAt: number;
  /** Its place in a corpus, on the training lane. */
  row: Row | null;
}

/** What one record holds. A marker follows the posts. */
export interface Contents<Item> {
  envelopes: Envelope<Item>[];
  marker: Marker | null;
}

/** A record's key and value, and how many of the envelopes that were packed it holds. */
export interface Packed {
  key: string | null;
  value: Buffer;
  count: number;
}

/** Reads the topic that a stage consumes. */
export interface Decoder<Item> {
  /** Call before `unpack`: it may have to wait for the registry. */
  prepare(records: IncomingRecord[]): Promise<void>;
  /** Throws `BadRecordError` for a record that can never be read. */
  unpack(record: IncomingRecord, partition: number): Contents<Item>;
  idOf(item: Item): string;
  /** Where records hold batches: a record with just this envelope, for its dead letter. */
  isolate?(envelope: Envelope<Item>): Buffer;
}

/** Writes the topic that a stage produces. */
export interface Encoder<Item> {
  pack(envelopes: Envelope<Item>[]): Packed[];
  /** Where records hold batches: a record for each of its envelopes. */
  separate?(record: Packed): Packed[];
  /** Absent where a lane ends. */
  packMarker?(marker: Marker): Packed;
}
