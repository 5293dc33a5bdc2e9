import type { Marker } from "../../schemas/records";
import { messageOf } from "../errors";
import type { Inlet, Outlet, Packed, Parcel } from "./codecs/lane";
import type { Rejection, WriteDeadLetters } from "./dead-letters/writer";
import type { Meter } from "./metrics";
import type { Topic } from "./topology";
import { RecordsTooLargeError, type IncomingRecord, type Transport } from "./transport";

/** Where one hop's results go. */
export interface Route<Input, Output> {
  transport: Transport;
  topic: Topic;
  inlet: Inlet<Input>;
  outlet: Outlet<Output>;
  writeDeadLetters: WriteDeadLetters;
  meter: Meter;
  onDelivered?(parcels: Parcel<Output>[]): void;
}

/** An output, and what it came from, in case it has to become a dead letter after all. */
interface Result<Input, Output> extends Parcel<Output> {
  input: Parcel<Input>;
  record: IncomingRecord;
}

/** What has become of some consecutive records of one partition. Once it is sent, they can be committed. */
export class Shipment<Input, Output> {
  private readonly results: Result<Input, Output>[] = [];
  private readonly drops: string[] = [];
  private readonly rejections: Rejection[] = [];

  constructor(
    private readonly route: Route<Input, Output>,
    private readonly partition: number,
  ) {}

  add(record: IncomingRecord, input: Parcel<Input>, item: Output): void {
    this.results.push({ item, enteredAt: input.enteredAt, row: input.row, input, record });
  }

  drop(reason: string): void {
    this.drops.push(reason);
  }

  reject(rejection: Rejection): void {
    this.rejections.push(rejection);
  }

  rejectPost(record: IncomingRecord, input: Parcel<Input>, reason: string, detail: string): void {
    const { inlet } = this.route;
    const value = inlet.isolate?.(input) ?? record.value;
    this.reject({ record: { ...record, value }, reason, detail, id: inlet.idOf(input.item) });
  }

  async send(): Promise<void> {
    const { meter, writeDeadLetters, onDelivered } = this.route;
    const delivered = await this.deliver(...this.pack());
    await writeDeadLetters(this.partition, this.rejections);
    meter.ok(delivered.length);
    for (const reason of this.drops) meter.dropped(reason);
    for (const { reason } of this.rejections) meter.deadLetter(reason);
    onDelivered?.(delivered);
  }

  /** Only after the posts before it are acknowledged, so that nothing overtakes them. */
  async sendWithMarker(record: IncomingRecord, marker: Marker): Promise<void> {
    await this.send();
    const packed = this.route.outlet.packMarker?.(marker);
    if (packed === undefined || (await this.write([packed])).length === 0) return;
    await this.route.writeDeadLetters(this.partition, [{ record, reason: "too-large", detail: this.tooLarge() }]);
    this.route.meter.deadLetter("too-large");
  }

  /** A result that its schema cannot hold would fail on every delivery, so it becomes a dead letter. */
  private pack(): [results: Result<Input, Output>[], packed: Packed[]] {
    const { outlet } = this.route;
    try {
      return [this.results, outlet.pack(this.results)];
    } catch {
      const writable = this.results.filter((result) => {
        try {
          outlet.pack([result]);
          return true;
        } catch (error) {
          this.rejectPost(result.record, result.input, "unwritable", messageOf(error));
          return false;
        }
      });
      return [writable, outlet.pack(writable)];
    }
  }

  /** Gives the results that were acknowledged. A batch that is too large goes again post by post. */
  private async deliver(results: Result<Input, Output>[], packed: Packed[]): Promise<Result<Input, Output>[]> {
    const refused = new Set(await this.write(packed));
    if (refused.size === 0) return results;
    const delivered: Result<Input, Output>[][] = [];
    let end = 0;
    for (const record of packed) {
      const held = results.slice(end, (end += record.count));
      const singly = (): Packed[] => held.flatMap((result) => this.route.outlet.pack([result]));
      if (!refused.has(record)) delivered.push(held);
      else if (held.length > 1) delivered.push(await this.deliver(held, singly()));
      else this.rejectPost(held[0].record, held[0].input, "too-large", this.tooLarge());
    }
    return delivered.flat();
  }

  /** Writes to the partition that was read, and gives the records that were refused for their size. */
  private async write(packed: Packed[]): Promise<Packed[]> {
    if (packed.length === 0) return [];
    const { transport, topic } = this.route;
    const partition = this.partition % (await transport.partitionCount(topic, this.partition + 1));
    const records = packed.map(({ key, value }) => ({ partition, key, value }));
    try {
      await transport.send(topic, records);
      return [];
    } catch (error) {
      if (!(error instanceof RecordsTooLargeError)) throw error;
      const refused = new Set(error.records);
      return packed.filter((_, index) => refused.has(records[index]));
    }
  }

  private tooLarge(): string {
    return `its output exceeds the size limit of ${this.route.topic}`;
  }
}
