import { createHash } from "node:crypto";
import type { Feedback } from "../../../schemas/records";
import { groupCopies, signaturesOf } from "../../evaluation/promotion-copies";
import { followTopic, readTopic } from "../../stream/reading";
import { hasTopics, type RecordBatch, type Subscription, type Transport } from "../../stream/transport";
import { hashToken } from "../../text/hash";
import { unescapeText } from "../../text/normalise";
import { AvroCodec } from "../codecs/avro";

export const FEEDBACK_NOT_SET_UP =
  "this pipeline was set up without the topic for feedback: run `undertone setup`, then restart its services";

/** A post's current label. */
export interface Labelled extends Feedback {
  /** When the post was first labelled. */
  labelledAt: number;
  /** Of its text, as a manifest's `seen` lists it. */
  hash: number;
  signatures: number[];
}

/** False on a pipeline that an earlier release set up. */
export function hasFeedback(transport: Transport): boolean {
  return hasTopics(transport, ["feedback"]);
}

/** A post is known by its text, since ids repeat from file to file and an alert's posts have none. */
export function feedbackKey(text: string): string {
  return createHash("sha256").update(unescapeText(text).trim()).digest("hex").slice(0, 32);
}

/** What the `feedback` topic holds. */
export class FeedbackView {
  /** Changes whenever the labels do. */
  version = 0;
  private position = 0;
  private readonly byKey = new Map<string, Labelled>();
  private grouped?: Labelled[][];

  private constructor(
    readonly transport: Transport,
    readonly avro: AvroCodec<Feedback>,
  ) {}

  static async read(transport: Transport): Promise<FeedbackView> {
    if (!hasFeedback(transport)) throw new Error(FEEDBACK_NOT_SET_UP);
    const view = new FeedbackView(transport, await AvroCodec.open(transport.registry, "feedback"));
    await view.catchUp();
    return view;
  }

  async catchUp(): Promise<void> {
    const reached = this.position;
    const [{ start, end }] = await this.transport.offsets("feedback");
    if (end < reached) this.startAgain();
    const unread = [{ start: Math.max(start, this.position), end }];
    for await (const batch of readTopic(this.transport, "feedback", unread)) await this.add(batch);
  }

  follow(): Promise<Subscription> {
    return followTopic(this.transport, "feedback", { from: [this.position] }, (batch) => {
      if (!batch.rewound) return this.add(batch);
      this.startAgain();
      return this.catchUp();
    });
  }

  find(text: string): Labelled | undefined {
    return this.byKey.get(feedbackKey(text));
  }

  /** Oldest first, as are the lists below. */
  labels(): Labelled[] {
    return [...this.byKey.values()];
  }

  /** Each post with its near-copies. */
  groups(): Labelled[][] {
    return (this.grouped ??= groupCopies(this.byKey.values()));
  }

  /** The posts that were drawn at random. */
  reviews(): Labelled[] {
    return this.labels().filter(({ random }) => random);
  }

  private async add({ records }: RecordBatch): Promise<void> {
    const readable = await this.avro.decodeReadable(records.filter(({ value }) => value !== null));
    const values = new Map(readable.map(({ record, value }) => [record, value]));
    for (const record of records) {
      // `catchUp` and `follow` may both have fetched it.
      if (record.offset < this.position) continue;
      this.position = record.offset + 1;
      const [key, value] = [String(record.key), values.get(record)];
      if (record.value === null) this.byKey.delete(key);
      else if (value !== undefined && value.label !== "") this.set(key, value, record.timestamp);
      this.version++;
      this.grouped = undefined;
    }
  }

  /** The topic was cut, or deleted and made again. */
  private startAgain(): void {
    this.byKey.clear();
    [this.position, this.grouped] = [0, undefined];
    this.version++;
  }

  private set(key: string, value: Feedback, timestamp: number): void {
    const labelledAt = this.byKey.get(key)?.labelledAt ?? timestamp;
    const hash = hashToken(feedbackKey(value.text));
    this.byKey.set(key, { ...value, labelledAt, hash, signatures: signaturesOf(value) });
  }
}
