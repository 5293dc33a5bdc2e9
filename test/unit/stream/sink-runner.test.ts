import fc from "fast-check";
import { createInProcessTransport } from "../../../lib/pipeline/transports";
import { BadRecordError } from "../../../lib/stream/rejection";
import type { Progress, Sink } from "../../../lib/stream/sink";
import { joinWithSink } from "../../../lib/stream/sink-runner";
import { silent } from "../../support/pipeline";

const INPUT = { group: "sink", from: "predictions" };
const FAULTS = ["none", "before storing", "after storing", "forgetting the last write", "connecting"] as const;

/** Keeps its progress with its items, refuses those that start with "bad", and fails as `faults` say. */
function faultySink(faults: (typeof FAULTS)[number][]) {
  const writes: { items: string[]; progress: Progress }[] = [];
  const sink: Sink<string> = {
    async connect() {
      if (faults[0] === "connecting") throw new Error(faults.shift());
      return writes.at(-1)?.progress.offsets ?? {};
    },
    async write(items, progress) {
      if (items.some((item) => item.startsWith("bad"))) throw new BadRecordError("bad", "no");
      const fault = faults.shift() ?? "none";
      if (fault === "none" || fault === "after storing") writes.push({ items, progress });
      if (fault === "forgetting the last write") writes.pop();
      if (fault !== "none") throw new Error(fault);
    },
    close: () => Promise.resolve(),
  };
  return { sink, stored: () => writes.flatMap(({ items }) => items) };
}

test("whatever fails, each item is stored once or rejected, and the group ends with no lag", async () => {
  const kinds = fc.array(fc.tuple(fc.constantFrom("good", "good", "bad", "unreadable"), fc.nat(1)), { maxLength: 30 });
  const faults = fc.array(fc.constantFrom(...FAULTS), { maxLength: 8 });
  const property = fc.asyncProperty(kinds, faults, fc.integer({ min: 1, max: 9 }), async (all, failures, items) => {
    const transport = createInProcessTransport();
    const records = all.map(([kind, partition], at) => ({ partition, key: null, value: Buffer.from(`${kind} ${at}`) }));
    await transport.send(INPUT.from, records);
    const { sink, stored } = faultySink([...failures]);
    const rejected = new Set<string>();
    let onCaughtUp!: () => void;
    const caughtUp = new Promise<void>((resolve) => (onCaughtUp = resolve));
    const member = joinWithSink<string>(INPUT, {
      ...{ transport, sink, onCaughtUp, log: silent, waitAfter: () => 0 },
      batch: { items, bytes: Infinity, intervalMs: 3_600_000 },
      writeDeadLetters: async (_send, _partition, own) => own.forEach(({ record }) => rejected.add(`${record.value}`)),
      decoder: {
        prepare: () => Promise.resolve(),
        idOf: (item) => item,
        unpack({ value }) {
          if (`${value}`.startsWith("unreadable")) throw new Error("no");
          return { envelopes: [{ item: `${value}` }], marker: null };
        },
      },
    });
    await Promise.race([member.failed, caughtUp]).finally(() => member.stop());
    const { lag } = await transport.describeGroup(INPUT);
    await transport.close();
    const texts = records.map(({ value }) => `${value}`).sort();
    expect(stored().sort()).toEqual(texts.filter((text) => text.startsWith("good")));
    expect([...rejected].sort()).toEqual(texts.filter((text) => !text.startsWith("good")));
    expect(lag).toBe(0);
  });
  await fc.assert(property, { numRuns: 100 });
});
