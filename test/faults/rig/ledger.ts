import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import type { Consumer, KafkaMessage } from "kafkajs";
import type { DeadLetter, Prediction } from "../../../schemas/records";
import { sum, type Observer } from "./observer";
import { BLANK } from "./posts";
import { until } from "./until";

const TOPICS = ["posts", "predictions", "dead-letters"];

export interface Balance {
  /** Records that Kafka accepted. */
  posts: number;
  lost: number;
  repeated: number;
}

/**
 * Compares the ids that Kafka accepted with those that came out. It uses kafkajs and the registry's client as published,
 * and nothing of the pipeline's. An id is forgotten once it balances, so memory follows what is in flight.
 */
export class Ledger {
  readonly letters: DeadLetter[] = [];
  readonly models = new Set<string>();
  /** Posts with no words. Nothing is owed for them, so an answer to one shows as a repeat. */
  expectedDrops = 0;
  private posts = 0;
  /** By id: times in, less times out. */
  private readonly owed = new Map<string, number>();
  private readonly positions = new Map<string, number>();
  private readonly consumer: Consumer;
  private fault: unknown;

  constructor(private readonly observer: Observer) {
    this.consumer = observer.kafka.consumer({ groupId: `ledger-${randomUUID()}`, maxWaitTimeInMs: 100 });
  }

  async open(): Promise<void> {
    const { prefix } = this.observer;
    await this.consumer.connect();
    await this.consumer.subscribe({ topics: TOPICS.map((topic) => prefix + topic), fromBeginning: true });
    await this.consumer.run({
      eachBatch: ({ batch }) =>
        this.read(batch.topic.slice(prefix.length), batch.partition, batch.messages).catch((error: unknown) => {
          this.fault ??= error;
        }),
    });
  }

  /** Reads to the topics' ends. Call it once the pipeline is at rest. */
  async balance(): Promise<Balance> {
    for (const topic of TOPICS) {
      const ends = await this.observer.offsets(topic);
      await until(`the ledger has read ${topic}`, () => {
        if (this.fault !== undefined) throw this.fault;
        return ends.every((end, partition) => (this.positions.get(`${topic}/${partition}`) ?? 0) >= end);
      });
    }
    const owed = [...this.owed.values()];
    const [lost, repeated] = [1, -1].map((sign) => sum(owed.map((times) => Math.max(sign * times, 0))));
    return { posts: this.posts, lost, repeated };
  }

  close(): Promise<void> {
    return this.consumer.disconnect();
  }

  private async read(topic: string, partition: number, messages: KafkaMessage[]): Promise<void> {
    const place = `${topic}/${partition}`;
    let position = this.positions.get(place) ?? 0;
    for (const message of messages) {
      if (Number(message.offset) < position) continue;
      assert.equal(Number(message.offset), position++, `the ledger missed records of ${place}`);
      if (topic === "posts") this.enter(String(message.key));
      else this.leave(await this.observer.registry.decode(message.value!), String(message.key));
    }
    this.positions.set(place, position);
  }

  private enter(id: string): void {
    this.posts++;
    if (id.startsWith(BLANK)) this.expectedDrops++;
    else this.book(id, 1);
  }

  private leave(outcome: Prediction | DeadLetter, key: string): void {
    assert.equal(outcome.id, key);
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
