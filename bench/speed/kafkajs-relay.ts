// The kafkajs baseline: unmodified kafkajs and avsc, one record per post, and no work. relays.ts gives the protocol.
import { readFileSync } from "node:fs";
import { Type } from "avsc";
import { Kafka, logLevel, Partitioners, type Message, type Producer } from "kafkajs";

/** kafkajs's grouping is quadratic in the records of one send, so larger ones would slow the relay down. */
const RECORDS_PER_SEND = 1000;
const ALL_REPLICAS = -1;

const type = Type.forSchema({
  type: "record",
  name: "Post",
  fields: ["id", "text"].map((name) => ({ name, type: "string" })),
});
const kafka = new Kafka({ brokers: String(process.env.KAFKA_BROKERS).split(","), logLevel: logLevel.NOTHING });

async function sendAll<Item>(
  producer: Producer,
  topic: string,
  items: Item[],
  messageOf: (item: Item, index: number) => Message,
): Promise<void> {
  for (let start = 0; start < items.length; start += RECORDS_PER_SEND) {
    const messages = items.slice(start, start + RECORDS_PER_SEND).map((item, at) => messageOf(item, start + at));
    await producer.send({ topic, acks: ALL_REPLICAS, messages });
  }
}

async function send(producer: Producer, file: string, topic: string): Promise<void> {
  const rows = readFileSync(file, "latin1").trimEnd().split("\n");
  console.log("ready");
  await sendAll(producer, topic, rows, (text, index) => {
    const id = String(index);
    return { key: id, value: type.toBuffer({ id, text }) };
  });
}

async function hop(producer: Producer, from: string, to: string): Promise<void> {
  const consumer = kafka.consumer({ groupId: `${from}-relay`, maxWaitTimeInMs: 100, maxBytesPerPartition: 500_000 });
  consumer.on(consumer.events.GROUP_JOIN, () => console.log("ready"));
  await consumer.subscribe({ topic: from, fromBeginning: true });
  await consumer.run({
    eachBatch: ({ batch: { messages, partition } }) =>
      sendAll(producer, to, messages, ({ key, value }) => ({
        key,
        partition,
        value: type.toBuffer(type.decode(value as Buffer).value),
      })),
  });
}

async function main([role, from, to]: string[]): Promise<void> {
  process.stdin.on("end", () => process.exit()).resume();
  const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  await (role === "send" ? send : hop)(producer, from, to);
}

void main(process.argv.slice(2));
