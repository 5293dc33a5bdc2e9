import { messageOf } from "../errors";
import type { Decoder, Encoder, Envelope, Packed } from "./codec";
import type { Rejection, WriteDeadLetters } from "./rejection";
import type { Origin } from "./input-batch";
import type { Meter } from "./meter";
import { partitionOf } from "./partitioner";
import type { Outcome } from "./stage";
import { sendOrRefuse, type IncomingRecord, type Send, type Transport } from "./transport";

/** Where one stage's results go. */
export interface Route<Input, Output> {
  transport: Transport;
  topic: string;
  decoder: Decoder<Input>;
  encoder: Encoder<Envelope<Output>>;
  writeDeadLetters: WriteDeadLetters;
  meter: Meter;
  /** The reason under which a record that holds nothing is counted as a drop. */
  emptyReason: string;
  onDelivered?(envelopes: Envelope<Output>[]): void;
}

/** Outputs are encoded this many at a time, so that their objects die young and the collector never copies them. */
const ITEMS_PER_PACKING = 256;

/** An item with an output. If that cannot be written after all, the item is read again for its dead letter. */
interface Result<Output> extends Origin {
  /** Kept after packing only for `onDelivered`. */
  output: Envelope<Output> | undefined;
}

/** What has become of some consecutive items of one partition. It is written in one unit of work. */
export class OutputBatch<Input, Output> {
  private unpacked: Result<Output>[] = [];
  /** Those that `packed` holds, in order. */
  private results: Result<Output>[] = [];
  private readonly packed: Packed[] = [];
  private readonly drops: string[] = [];
  private readonly rejections: Rejection[] = [];
  private ending: { record: IncomingRecord; marker: object } | undefined;

  constructor(
    private readonly route: Route<Input, Output>,
    private readonly partition: number,
  ) {}

  add({ record, index }: Origin, input: Envelope<Input>, outcome: Outcome<Output>): void {
    if (outcome.type === "ok") {
      this.unpacked.push({ record, index, output: { ...input, item: outcome.output } });
      if (this.unpacked.length === ITEMS_PER_PACKING) this.pack();
    } else if (outcome.type === "drop") {
      this.drops.push(outcome.reason);
    } else {
      this.rejectItem({ record, index }, outcome.reason, outcome.detail);
    }
  }

  dropEmpty(): void {
    this.drops.push(this.route.emptyReason);
  }

  reject(rejection: Rejection): void {
    this.rejections.push(rejection);
  }

  /** The marker is written only after the items are acknowledged, so that it overtakes none. */
  endWith(record: IncomingRecord, marker: object): void {
    this.ending = { record, marker };
  }

  async write(send: Send): Promise<void> {
    this.pack();
    this.results = await this.writeResults(send, this.results, this.packed);
    await this.writeMarker(send);
    await this.route.writeDeadLetters(send, this.partition, this.rejections);
  }

  /** Call once the unit is done, so that an aborted transaction counts for nothing. */
  count(): void {
    const { meter } = this.route;
    meter.ok(this.results.length);
    for (const reason of this.drops) meter.dropped(reason);
    for (const { reason } of this.rejections) meter.deadLetter(reason);
    this.route.onDelivered?.(outputsOf(this.results));
  }

  /** A result that its schema cannot hold would fail on every delivery, so it becomes a dead letter. */
  private pack(): void {
    const { encoder, onDelivered } = this.route;
    let writable = this.unpacked;
    this.unpacked = [];
    try {
      this.packed.push(...encoder.pack(outputsOf(writable)));
    } catch {
      writable = writable.filter((result) => this.rejectUnlessWritable(result));
      this.packed.push(...encoder.pack(outputsOf(writable)));
    }
    if (onDelivered === undefined) for (const result of writable) result.output = undefined;
    this.results.push(...writable);
  }

  private rejectUnlessWritable(result: Result<Output>): boolean {
    try {
      this.route.encoder.pack(outputsOf([result]));
      return true;
    } catch (error) {
      this.rejectItem(result, "unwritable", messageOf(error));
      return false;
    }
  }

  /** Gives the results that were acknowledged. A record that is too large goes again item by item. */
  private async writeResults(send: Send, results: Result<Output>[], packed: Packed[]): Promise<Result<Output>[]> {
    const refused = await this.writeRecords(send, packed);
    if (refused.size === 0) return results;
    const { encoder } = this.route;
    const written: Result<Output>[][] = [];
    let start = 0;
    for (const record of packed) {
      const held = results.slice(start, start + record.count);
      start += record.count;
      if (!refused.has(record)) {
        written.push(held);
      } else if (held.length > 1 && encoder.separate !== undefined) {
        written.push(await this.writeResults(send, held, encoder.separate(record)));
      } else {
        for (const result of held) this.rejectItem(result, "too-large", this.tooLarge());
      }
    }
    return written.flat();
  }

  private async writeMarker(send: Send): Promise<void> {
    const { encoder } = this.route;
    if (this.ending === undefined || encoder.packMarker === undefined) return;
    const refused = await this.writeRecords(send, [encoder.packMarker(this.ending.marker)]);
    if (refused.size > 0) this.reject({ record: this.ending.record, reason: "too-large", detail: this.tooLarge() });
  }

  /** A record goes by its key, or else to the partition that was read. Gives those refused for their size. */
  private async writeRecords(send: Send, packed: Packed[]): Promise<Set<Packed>> {
    if (packed.length === 0) return new Set();
    const { transport, topic } = this.route;
    const partitions = await transport.partitionCount(topic, this.partition + 1);
    const records = packed.map(({ key, value }) => ({
      partition: key === null ? this.partition % partitions : partitionOf(key, partitions),
      key,
      value,
    }));
    const refused = new Set(await sendOrRefuse(send, topic, records));
    return new Set(refused.size === 0 ? [] : packed.filter((_, index) => refused.has(records[index])));
  }

  private rejectItem({ record, index }: Origin, reason: string, detail: string): void {
    const { decoder } = this.route;
    const input = decoder.unpack(record, this.partition).envelopes[index];
    const value = decoder.isolate?.(input) ?? record.value;
    this.reject({ record: { ...record, value }, reason, detail, id: decoder.idOf(input.item) });
  }

  private tooLarge(): string {
    return `its output exceeds the size limit of ${this.route.topic}`;
  }
}

function outputsOf<Output>(results: Result<Output>[]): Envelope<Output>[] {
  return results.map(({ output }) => output as Envelope<Output>);
}
