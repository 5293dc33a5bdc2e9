// The baseline: unmodified kafkajs and avsc, one record per post, and no work.
// `relay.js send FILE TOPIC` writes a file's posts; `relay.js hop FROM TO` passes them on until it is ended.
import { Type, type Schema } from "avsc";
import { Kafka, logLevel, Partitioners, type Producer } from "kafkajs";
import { readPosts } from "../../lib/sources/files/read-posts";
import { readSchema } from "../../lib/stream/codecs/schema-files";

/** kafkajs's grouping is quadratic in the records of one send, so larger ones would slow the relay down. */
const RECORDS_PER_SEND = 500;
const ALL_REPLICAS = -1;

const type = Type.forSchema(JSON.parse(readSchema("post")) as Schema);
const kafka = new Kafka({ brokers: String(process.env.KAFKA_BROKERS).split(","), logLevel: logLevel.NOTHING });

async function sendAll(producer: Producer, topic: string, posts: { id: string }[], partition?: number): Promise<void> {
  for (let start = 0; start < posts.length; start += RECORDS_PER_SEND) {
    const share = posts.slice(start, start + RECORDS_PER_SEND);
    const messages = share.map((post) => ({ key: post.id, value: type.toBuffer(post), partition }));
    await producer.send({ topic, acks: ALL_REPLICAS, messages });
  }
}

async function main([role, from, to]: string[]): Promise<void> {
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  if (role === "send") {
    for await (const { posts } of readPosts([from])) await sendAll(producer, to, posts);
    return producer.disconnect();
  }
  process.on("disconnect", () => process.exit());
  const consumer = kafka.consumer({ groupId: `${from}-relay` });
  consumer.on(consumer.events.GROUP_JOIN, () => process.send?.("joined"));
  await consumer.subscribe({ topic: from, fromBeginning: true });
  await consumer.run({
    partitionsConsumedConcurrently: 6,
    async eachBatch({ batch }) {
      const posts = batch.messages.map(({ value }) => type.fromBuffer(value as Buffer) as { id: string });
      await sendAll(producer, to, posts, batch.partition);
    },
  });
}

void main(process.argv.slice(2));
