// Offsets are used again when a topic is made anew or a log is cut, so a place alone does not identify a record.
import { AvroCodec } from "../../../lib/pipeline/codecs/avro";
import { replayDeadLetters } from "../../../lib/pipeline/dead-letters/replay";
import { createInProcessTransport } from "../../../lib/pipeline/transports";
import type { Transport } from "../../../lib/stream/transport";

let transport: Transport;
beforeEach(() => void (transport = createInProcessTransport(1)));
afterEach(() => transport.close());

async function writeLetter(truncated: boolean) {
  const place = { topic: "posts", partition: 0, offset: 0 };
  const record = { key: Buffer.from("bad"), value: Buffer.from("its start"), headers: [] };
  const letter = { id: "bad", stage: "clean", reason: "too-large", detail: "", failedAt: Date.now(), truncated };
  const value = (await AvroCodec.open(transport.registry, "dead-letters")).encode({ ...letter, ...place, ...record });
  await transport.send("dead-letters", [{ partition: 0, key: "bad", value }]);
}

test("the receipt of another letter that stood in the same place does not keep one from being replayed", async () => {
  const receipts = await AvroCodec.open(transport.registry, "dead-letters.replayed");
  const value = receipts.encode({ partition: 0, offset: 0, fingerprint: "of an earlier letter" });
  await transport.send("dead-letters.replayed", [{ partition: 0, key: "0-0", value }]);
  await writeLetter(false);
  expect(await replayDeadLetters(transport, {})).toEqual({ replayed: 1, skipped: 0, unavailable: 0 });
  expect(await replayDeadLetters(transport, {})).toEqual({ replayed: 0, skipped: 1, unavailable: 0 });
});

test.each([
  ["its original", "bad", "its start and the rest", 1],
  ["no other record in its original's place", "sound", "a newer post", 0],
])("a truncated letter replays %s", async (_title, key, text, replayed) => {
  await transport.send("posts", [{ partition: 0, key, value: Buffer.from(text) }]);
  await writeLetter(true);
  expect(await replayDeadLetters(transport, {})).toEqual({ replayed, skipped: 0, unavailable: 1 - replayed });
});
