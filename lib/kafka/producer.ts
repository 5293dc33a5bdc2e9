import type { OutgoingRecord } from "./types";
import type { Client } from "./client";
import { TopicProducer, type Transaction } from "./topic-producer";

/** Each topic has its own queues and connections, so that one which is refused, slow or away holds up no other. */
export class Producer {
  private readonly topics = new Map<string, TopicProducer>();

  constructor(
    private readonly client: Client,
    private readonly closed: AbortSignal,
    private readonly transaction?: Transaction,
  ) {}

  send(topic: string, records: OutgoingRecord[]): Promise<void> {
    if (records.length === 0) return Promise.resolve();
    const producer = this.topics.get(topic) ?? new TopicProducer(this.client, topic, this.closed, this.transaction);
    this.topics.set(topic, producer);
    return producer.send(records);
  }

  async close(): Promise<void> {
    await Promise.all([...this.topics.values()].map((producer) => producer.close()));
  }
}
