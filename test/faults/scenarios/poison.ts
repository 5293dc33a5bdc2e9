import assert from "node:assert/strict";
import type { Message } from "kafkajs";
import { LIVE, type Rig } from "../rig/rig";
import { secondsFor, until } from "../rig/until";
import type { Scenario } from "./scenario";

const RANDOM_RECORDS = 60;
/** Below the size of the largest poison, whose dead letter must then be cut short. */
const DEAD_LETTER_LIMIT = 900_000;

interface Poison extends Message {
  key: string;
  value: Buffer | null;
  /** Its dead letter's stage and reason. */
  ends: RegExp;
}

async function poisons(rig: Rig): Promise<Poison[]> {
  const encode = await rig.observer.encoderFor("posts");
  const post = (id: string, text: string): Promise<Buffer> =>
    encode({ id, text, label: null, createdAt: null, author: null, source: "test", lang: null });
  const sound = await post("sound", "a happy ending");
  const noise = (length: number): Buffer => Buffer.from(Array.from({ length }, () => Math.floor(rig.random() * 256)));
  // Bare, behind the magic byte, and behind a real schema's id.
  const random = Array.from({ length: RANDOM_RECORDS }, (_, index) => ({
    key: `random-${index}`,
    value: Buffer.concat([sound.subarray(0, [0, 1, 5][index % 3]), noise(8 + index)]),
    ends: /^clean /,
  }));
  const invalidAvroText = Buffer.from(sound).fill(0xff, sound.indexOf("happy"), sound.indexOf("happy") + 1);
  return [
    ...random,
    { key: "null", value: null, ends: /^clean null-value/ },
    { key: "empty", value: Buffer.alloc(0), ends: /^clean unknown-format/ },
    { key: "unknown-id", value: Buffer.from(sound).fill(0x7f, 1, 5), ends: /^clean unknown-schema/ },
    { key: "avro-utf8", value: invalidAvroText, ends: /^clean invalid-utf8/ },
    { key: "json-utf8", value: Buffer.from('{"text":"caf\xe9"}', "latin1"), ends: /^clean invalid-utf8/ },
    { key: "json-cut", value: Buffer.from('{"text":"hap'), ends: /^clean invalid-json/ },
    { key: "megabyte", value: await post("megabyte", "so happy ".repeat(115_000)), ends: /^clean too-large truncated/ },
    { key: "swells", value: await post("swells", "a b ".repeat(75_000)), ends: /^featurize too-large/ },
    {
      key: "far-future",
      value: await post("far-future", "soon"),
      timestamp: `${2n ** 62n}`,
      ends: /^clean unwritable/,
    },
  ];
}

export const POISON_FAULTS: Scenario[] = [
  {
    name: "poison",
    fault:
      "Random bytes, null values, unknown schemas, invalid UTF-8, a megabyte of text, oversized outputs and letters",
    short: "exactly-once",
    async run(rig) {
      const { observer, ledger, scale } = rig;
      await observer.configure("dead-letters", { "max.message.bytes": DEAD_LETTER_LIMIT });
      // As before Kafka 4, which refuses a timestamp over an hour ahead.
      await observer.configure("posts", { "message.timestamp.after.max.ms": 9e18 });
      const records = await poisons(rig);
      await Promise.all([rig.publish(), rig.feed(scale.posts / 2)]);
      await Promise.all([rig.feed(scale.posts / 2), observer.produce("posts", records, { singly: true })]);
      await rig.feed(scale.posts / 10);
      const [clean] = LIVE.map((stage) => rig.service(stage));
      const balance = await rig.audit({ deadLetters: true });
      assert.deepEqual(ledger.letters.map(({ id }) => id).sort(), records.map(({ key }) => key).sort());
      for (const { key, value, ends } of records) {
        const letter = ledger.letters.find(({ id }) => id === key)!;
        assert.match(`${letter.stage} ${letter.reason} ${letter.truncated ? "truncated" : ""}`, ends, key);
        if (letter.stage === "clean" && !letter.truncated) assert.deepEqual(letter.value, value, key);
      }
      assert.equal(await clean.metric("drops_total", "no-text"), ledger.expectedDrops);
      assert.ok(ledger.expectedDrops > 0);
      return balance;
    },
  },
  {
    name: "dead-letters-refused",
    fault: "The dead-letter topic refuses every write, then is mended",
    short: "at-least-once",
    async run(rig) {
      const { observer } = rig;
      // Room for a transaction's marker, which takes 78 bytes. The broker never ends one whose marker it has refused.
      await observer.configure("dead-letters", { "max.message.bytes": 100 });
      await Promise.all([rig.publish(), rig.feed(rig.scale.posts / 2)]);
      const [offset] = await observer.offsets("posts");
      await observer.produce("posts", [{ partition: 0, key: "poison", value: "not a post" }]);
      await rig.feed(rig.scale.posts / 2);
      const [clean] = LIVE.map((stage) => rig.service(stage));
      await until("clean gives up", () => clean.ending !== undefined);
      assert.equal(clean.ending, 1);
      assert.match(clean.stderr, /size limit of the topic \S+dead-letters/);
      assert.ok((await observer.committed("clean"))[0] <= offset, "a record was committed without its dead letter");
      await observer.configure("dead-letters", { "max.message.bytes": 2 ** 21 });
      rig.service("clean");
      const recoveries = [await secondsFor(() => observer.untilAdvanced("clean"))];
      const balance = await rig.audit({ deadLetters: true });
      assert.deepEqual(
        rig.ledger.letters.map(({ id }) => id),
        ["poison"],
      );
      return { ...balance, recoveries };
    },
  },
];
