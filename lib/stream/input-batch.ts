import type { Marker } from "../../schemas/records";
import type { Contents, Decoder, Envelope } from "../pipeline/codecs/lane";
import { unreadable, type Rejection } from "../pipeline/dead-letters/writer";
import type { IncomingRecord, Position, RecordBatch } from "./transport";

const NOTHING: Contents<never> = { envelopes: [], marker: null };

/** Told of the records that yield no post. */
export interface Discards {
  drop(reason: string): void;
  reject(rejection: Rejection): void;
}

/** Which post of which record. */
export interface Origin {
  record: IncomingRecord;
  index: number;
}

/** Walks through the posts of a fetched batch, decoding each record as it is reached. */
export class InputBatch<Item> {
  private recordIndex = -1;
  private contents: Contents<Item> = NOTHING;
  private postsTaken = 0;

  /** `start` is the committed position, which may lie inside the first record. */
  constructor(
    private readonly batch: RecordBatch,
    private readonly decoder: Decoder<Item>,
    private readonly start: Position | undefined,
  ) {}

  /** The record of the post or marker that was taken last. */
  get record(): IncomingRecord {
    return this.batch.records[this.recordIndex];
  }

  /** Of the post that was taken last. */
  get origin(): Origin {
    return { record: this.record, index: this.postsTaken - 1 };
  }

  /** Whether everything has been taken. */
  get done(): boolean {
    return this.recordIndex === this.batch.records.length - 1 && this.isRecordDone;
  }

  /** Just after what has been taken. */
  get position(): Position {
    if (this.done) return { offset: this.batch.nextOffset };
    const { offset } = this.record;
    return this.isRecordDone ? { offset: offset + 1 } : { offset, postsDone: this.postsTaken };
  }

  /** Undefined at the end, and at a marker until it is taken. */
  takePost(discards: Discards): Envelope<Item> | undefined {
    while (this.postsTaken >= this.contents.envelopes.length) {
      if (this.contents.marker !== null || this.done) return undefined;
      this.decodeNext(discards);
    }
    return this.contents.envelopes[this.postsTaken++];
  }

  /** Null unless a marker is next. */
  takeMarker(): Marker | null {
    const { envelopes, marker } = this.contents;
    if (this.postsTaken < envelopes.length) return null;
    this.contents = NOTHING;
    return marker;
  }

  private get isRecordDone(): boolean {
    return this.postsTaken >= this.contents.envelopes.length && this.contents.marker === null;
  }

  private decodeNext(discards: Discards): void {
    const record = this.batch.records[++this.recordIndex];
    this.postsTaken = record.offset === this.start?.offset ? (this.start.postsDone ?? 0) : 0;
    try {
      this.contents = this.decoder.unpack(record, this.batch.partition);
      if (this.contents.envelopes.length === 0 && this.contents.marker === null) discards.drop("not-a-post");
    } catch (error) {
      this.contents = NOTHING;
      discards.reject(unreadable(record, error));
    }
  }
}
