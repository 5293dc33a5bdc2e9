import type { Contents, Decoder, Envelope } from "./codec";
import { unreadable, type Rejection } from "./rejection";
import type { IncomingRecord, Position, RecordBatch } from "./transport";

const NOTHING: Contents<never> = { envelopes: [], marker: null };

/** Told of the records that yield no item. */
export interface Discards {
  /** A record that is readable, but holds nothing. */
  dropEmpty(): void;
  reject(rejection: Rejection): void;
}

/** Which item of which record. */
export interface Origin {
  record: IncomingRecord;
  index: number;
}

/** Walks through the items of a fetched batch, decoding each record as it is reached. */
export class InputBatch<Item> {
  private recordIndex = -1;
  private contents: Contents<Envelope<Item>> = NOTHING;
  private itemsTaken = 0;

  /** `start` is the committed position, which may lie inside the first record. */
  constructor(
    private readonly batch: RecordBatch,
    private readonly decoder: Decoder<Item>,
    private readonly start: Position | undefined,
  ) {}

  /** The record of the item or marker that was taken last. */
  get record(): IncomingRecord {
    return this.batch.records[this.recordIndex];
  }

  /** Of the item that was taken last. */
  get origin(): Origin {
    return { record: this.record, index: this.itemsTaken - 1 };
  }

  /** Whether everything has been taken. */
  get done(): boolean {
    return this.recordIndex === this.batch.records.length - 1 && this.isRecordDone;
  }

  /** Just after what has been taken. */
  get position(): Position {
    if (this.done) return { offset: this.batch.nextOffset };
    const { offset } = this.record;
    return this.isRecordDone ? { offset: offset + 1 } : { offset, itemsDone: this.itemsTaken };
  }

  /** Undefined at the end, and at a marker until it is taken. */
  takeItem(discards: Discards): Envelope<Item> | undefined {
    while (this.itemsTaken >= this.contents.envelopes.length) {
      if (this.contents.marker !== null || this.done) return undefined;
      this.decodeNext(discards);
    }
    return this.contents.envelopes[this.itemsTaken++];
  }

  /** Null unless a marker is next. */
  takeMarker(): object | null {
    const { envelopes, marker } = this.contents;
    if (this.itemsTaken < envelopes.length) return null;
    this.contents = NOTHING;
    return marker;
  }

  private get isRecordDone(): boolean {
    return this.itemsTaken >= this.contents.envelopes.length && this.contents.marker === null;
  }

  private decodeNext(discards: Discards): void {
    const record = this.batch.records[++this.recordIndex];
    this.itemsTaken = record.offset === this.start?.offset ? (this.start.itemsDone ?? 0) : 0;
    try {
      this.contents = this.decoder.unpack(record, this.batch.partition);
      if (this.contents.envelopes.length === 0 && this.contents.marker === null) discards.dropEmpty();
    } catch (error) {
      this.contents = NOTHING;
      discards.reject(unreadable(record, error));
    }
  }
}
