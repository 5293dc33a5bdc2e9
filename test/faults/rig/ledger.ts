import assert from "node:assert/strict";
import type { DeadLetter, Prediction, TrendWindow } from "../../../schemas/records";
import { readCommitted, type CommittedRecord } from "./kcat";
import { sum, type Observer } from "./observer";
import { BLANK } from "./posts";
import { until } from "./until";

const TOPICS = ["posts", "predictions", "dead-letters"];
/** A zero byte and a schema's id. */
const CONFLUENT_HEADER_BYTES = 5;

export interface Balance {
  /** Records that Kafka accepted. */
  posts: number;
  lost: number;
  repeated: number;
}

/**
 * Compares the ids that Kafka accepted with those that came out. kcat reads the committed records, the registry's client
 * decodes them, and nothing of the pipeline's is used. An id is forgotten once it balances.
 */
export class Ledger {
  readonly letters: DeadLetter[] = [];
  readonly models = new Set<string>();
  /** Posts with no words. Nothing is owed for them, so an answer to one shows as a repeat. */
  expectedDrops = 0;
  /** Records on `posts` whose id was there before. */
  sentAgain = 0;
  /** The soak removes this, to keep its memory flat. */
  seenIds: Set<string> | undefined = new Set();
  /** Repeats included. */
  predictions = 0;
  private posts = 0;
  /** By id: times in, less times out. */
  private readonly owed = new Map<string, number>();
  private readonly positions = new Map<string, number>();

  constructor(private readonly observer: Observer) {}

  /** Reads on, as far as is committed. False if an open transaction kept it from an end. One call at a time. */
  async catchUp(): Promise<boolean> {
    const results = [];
    for (const topic of TOPICS) results.push(await this.read(topic));
    return results.every(Boolean);
  }

  /** Call it once the pipeline is at rest. */
  async balance(): Promise<Balance> {
    await until("the ledger has read everything", () => this.catchUp());
    const owed = [...this.owed.values()];
    const [lost, repeated] = [1, -1].map((sign) => sum(owed.map((times) => Math.max(sign * times, 0))));
    return { posts: this.posts, lost, repeated };
  }

  /** For a topic that has lost records which the ledger has read: it goes on from these offsets, by partition. */
  rewind(topic: string, offsets: number[]): void {
    offsets.forEach((offset, partition) => this.positions.set(`${topic}/${partition}`, offset));
  }

  /** The posts in the latest day windows of the watch `all`. */
  async countedByTrends(): Promise<number> {
    const { brokers, prefix, registry } = this.observer;
    const schema = await registry.getSchema(await registry.getLatestSchemaId(`${prefix}trends-value`));
    const days = new Map<string, Buffer>();
    await readCommitted({ brokers, topic: `${prefix}trends`, partition: 0, offset: 0 }, ({ key, value }) => {
      if (key.startsWith("all/day/")) days.set(key, value.subarray(CONFLUENT_HEADER_BYTES));
    });
    return sum([...days.values()].flatMap((bytes) => Object.values((schema.fromBuffer(bytes) as TrendWindow).counts)));
  }

  private async read(topic: string): Promise<boolean> {
    const { brokers, prefix, registry } = this.observer;
    const schema = await registry.getSchema(await registry.getLatestSchemaId(`${prefix}${topic}-value`));
    const reading = (await this.observer.offsets(topic)).map(async (end, partition) => {
      const place = `${topic}/${partition}`;
      const offset = this.positions.get(place) ?? 0;
      if (offset >= end) return true;
      const onRecord = ({ key, value }: CommittedRecord): void =>
        topic === "posts"
          ? this.enter(key)
          : this.leave(schema.fromBuffer(value.subarray(CONFLUENT_HEADER_BYTES)) as Prediction | DeadLetter, key);
      const reached = await readCommitted({ brokers, topic: prefix + topic, partition, offset }, onRecord);
      this.positions.set(place, reached);
      return reached >= end;
    });
    return (await Promise.all(reading)).every(Boolean);
  }

  private enter(id: string): void {
    this.posts++;
    if (this.seenIds?.has(id)) this.sentAgain++;
    this.seenIds?.add(id);
    if (id.startsWith(BLANK)) this.expectedDrops++;
    else this.book(id, 1);
  }

  private leave(outcome: Prediction | DeadLetter, key: string): void {
    assert.equal(outcome.id, key);
    if ("model" in outcome) this.predictions++;
    if ("model" in outcome) this.models.add(outcome.model);
    else this.letters.push(outcome);
    if ("model" in outcome || !outcome.topic.startsWith("training")) this.book(key, -1);
  }

  private book(id: string, change: number): void {
    const times = (this.owed.get(id) ?? 0) + change;
    if (times === 0) this.owed.delete(id);
    else this.owed.set(id, times);
  }
}
