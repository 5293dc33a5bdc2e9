import type { IncomingRecord } from "./transport";

/** What a stage sees of a record. A codec may add fields beside `item`, which are copied from input to output. */
export interface Envelope<Item> {
  item: Item;
}

/** What one record holds. A marker follows the items, and is passed on without overtaking them. */
export interface Contents<Wrapped, Marker = object> {
  envelopes: Wrapped[];
  marker: Marker | null;
}

/** A record's key and value, and how many of the envelopes that were packed it holds. */
export interface Packed {
  key: string | null;
  value: Buffer;
  count: number;
}

/** Reads the topic that a stage consumes. */
export interface Decoder<Item, Wrapped = Envelope<Item>, Marker = object> {
  /** Call before `unpack`: it may have to wait for the registry. */
  prepare(records: IncomingRecord[]): Promise<void>;
  /** Throws `BadRecordError` for a record that can never be read. */
  unpack(record: IncomingRecord, partition: number): Contents<Wrapped, Marker>;
  idOf(item: Item): string;
  /** Where records hold batches: a record with just this envelope, for its dead letter. */
  isolate?(envelope: Wrapped): Buffer;
}

/** Writes the topic that a stage produces. */
export interface Encoder<Wrapped, Marker = object> {
  pack(envelopes: Wrapped[]): Packed[];
  /** Where records hold batches: a record for each of its envelopes. */
  separate?(record: Packed): Packed[];
  /** Absent where markers go no further. */
  packMarker?(marker: Marker): Packed;
}
