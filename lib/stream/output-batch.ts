import type { Marker } from "../../schemas/records";
import { messageOf } from "../errors";
import type { Decoder, Encoder, Envelope, Packed } from "./codecs/lane";
import type { Rejection, WriteDeadLetters } from "./dead-letters/writer";
import type { Meter } from "./metrics";
import { partitionOf } from "./partitioner";
import type { Outcome } from "./stage";
import type { Topic } from "./topology";
import { sendOrRefuse, type IncomingRecord, type Send, type Transport } from "./transport";

/** Where one hop's results go. */
export interface Route<Input, Output> {
  transport: Transport;
  topic: Topic;
  decoder: Decoder<Input>;
  encoder: Encoder<Output>;
  writeDeadLetters: WriteDeadLetters;
  meter: Meter;
  onDelivered?(envelopes: Envelope<Output>[]): void;
}

/** An output, and what it came from, in case it has to become a dead letter after all. */
interface Result<Input, Output> extends Envelope<Output> {
  input: Envelope<Input>;
  record: IncomingRecord;
}

/** What has become of some consecutive posts of one partition. It is written in one unit of work. */
export class OutputBatch<Input, Output> {
  private results: Result<Input, Output>[] = [];
  private readonly drops: string[] = [];
  private readonly rejections: Rejection[] = [];
  private ending: { record: IncomingRecord; marker: Marker } | undefined;

  constructor(
    private readonly route: Route<Input, Output>,
    private readonly partition: number,
  ) {}

  add(record: IncomingRecord, input: Envelope<Input>, outcome: Outcome<Output>): void {
    if (outcome.type === "ok") {
      this.results.push({ item: outcome.output, enteredAt: input.enteredAt, row: input.row, input, record });
    } else if (outcome.type === "drop") {
      this.drop(outcome.reason);
    } else {
      this.rejectPost({ record, input }, outcome.reason, outcome.detail);
    }
  }

  drop(reason: string): void {
    this.drops.push(reason);
  }

  reject(rejection: Rejection): void {
    this.rejections.push(rejection);
  }

  /** The marker is written only after the posts are acknowledged, so that it overtakes none. */
  endWith(record: IncomingRecord, marker: Marker): void {
    this.ending = { record, marker };
  }

  async write(send: Send): Promise<void> {
    const packed = this.pack();
    this.results = await this.writeResults(send, this.results, packed);
    await this.writeMarker(send);
    await this.route.writeDeadLetters(send, this.partition, this.rejections);
  }

  /** Call once the unit is done, so that an aborted transaction counts for nothing. */
  count(): void {
    const { meter } = this.route;
    meter.ok(this.results.length);
    for (const reason of this.drops) meter.dropped(reason);
    for (const { reason } of this.rejections) meter.deadLetter(reason);
    this.route.onDelivered?.(this.results);
  }

  /** A result that its schema cannot hold would fail on every delivery, so it becomes a dead letter. */
  private pack(): Packed[] {
    const { encoder } = this.route;
    try {
      return encoder.pack(this.results);
    } catch {
      this.results = this.results.filter((result) => this.rejectUnlessWritable(result));
      return encoder.pack(this.results);
    }
  }

  private rejectUnlessWritable(result: Result<Input, Output>): boolean {
    try {
      this.route.encoder.pack([result]);
      return true;
    } catch (error) {
      this.rejectPost(result, "unwritable", messageOf(error));
      return false;
    }
  }

  /** Gives the results that were acknowledged. A record that is too large goes again post by post. */
  private async writeResults(
    send: Send,
    results: Result<Input, Output>[],
    packed: Packed[],
  ): Promise<Result<Input, Output>[]> {
    const refused = await this.writeRecords(send, packed);
    if (refused.size === 0) return results;
    const written: Result<Input, Output>[][] = [];
    let start = 0;
    for (const record of packed) {
      const held = results.slice(start, start + record.count);
      start += record.count;
      if (!refused.has(record)) {
        written.push(held);
      } else if (held.length > 1) {
        const singles = held.flatMap((result) => this.route.encoder.pack([result]));
        written.push(await this.writeResults(send, held, singles));
      } else {
        this.rejectPost(held[0], "too-large", this.tooLarge());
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

  private rejectPost(
    { record, input }: Pick<Result<Input, Output>, "record" | "input">,
    reason: string,
    detail: string,
  ): void {
    const { decoder } = this.route;
    const value = decoder.isolate?.(input) ?? record.value;
    this.reject({ record: { ...record, value }, reason, detail, id: decoder.idOf(input.item) });
  }

  private tooLarge(): string {
    return `its output exceeds the size limit of ${this.route.topic}`;
  }
}
