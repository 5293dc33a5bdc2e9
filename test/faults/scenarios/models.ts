import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { idOf, sha256 } from "../rig/model-files";
import type { Rig } from "../rig/rig";
import { secondsFor, until } from "../rig/until";
import type { Scenario } from "./scenario";

const FORMAT_VERSION_AT = 8;
const CHECKSUM_BYTES = 32;

interface BadModel {
  /** What its manifest describes. */
  file: Buffer;
  /** What its chunk holds, if not the file. */
  sent?: Buffer;
  id?: string;
  complaint: RegExp;
}

/** A model file that was changed, and given a checksum to match. */
function altered(file: Buffer, change: (body: Buffer) => void): Buffer {
  const body = Buffer.from(file.subarray(0, -CHECKSUM_BYTES));
  change(body);
  return Buffer.concat([body, Buffer.from(sha256(body), "hex")]);
}

function badModels(file: Buffer): BadModel[] {
  const flipped = Buffer.from(file);
  flipped[file.length >> 1] ^= 1;
  const tokenizer = /"tokenizer\w*":/.exec(file.toString("latin1"))!;
  return [
    { file, sent: file.subarray(0, file.length >> 1), complaint: /is truncated/ },
    { file, sent: flipped, complaint: /is corrupt/ },
    { file, id: "0123456789ab", complaint: /does not match its bytes/ },
    { file: altered(file, (body) => body.write("9", tokenizer.index + tokenizer[0].length)), complaint: /tokenizer/ },
    { file: altered(file, (body) => body.writeUInt32LE(999, FORMAT_VERSION_AT)), complaint: /format version 999/ },
  ];
}

/** Writes the records by hand, because `models publish` refuses a bad file. */
async function broadcast(rig: Rig, { file, sent = file, id: model = idOf(file) }: BadModel, good: string) {
  const encode = await rig.observer.encoderFor("models");
  const details = {
    kind: "bayes",
    labels: [],
    trainedOn: 1,
    corpus: null,
    run: null,
    base: null,
    seen: [],
    publishedAt: Date.now(),
  };
  const records = Object.entries({
    [`${model}/0`]: { chunk: { model, start: 0, bytes: sent } },
    [`${model}/manifest`]: { manifest: { model, sha256: sha256(file), size: file.length, ...details } },
    active: { activation: { model, earlier: [good], log: [] } },
  }).map(async ([key, content]) => ({
    key,
    value: await encode({ chunk: null, manifest: null, activation: null, standings: null, ...content }),
  }));
  await rig.observer.produce("models", await Promise.all(records));
}

/** Whether the broker's own files still hold a chunk, manifest or tombstone of a model. */
function isOnDisk({ stack, observer }: Rig, model: string): boolean {
  const folder = join(stack.folder, "broker-0", "data", `${observer.prefix}models-0`);
  try {
    const segments = readdirSync(folder).filter((name) => /\.log(\.swap)?$/.test(name));
    return segments.some((name) => readFileSync(join(folder, name)).includes(`${model}/`));
  } catch {
    return true; // The cleaner is replacing a segment.
  }
}

export const MODEL_FAULTS: Scenario[] = [
  {
    name: "bad-models",
    fault: "Truncated, corrupt, mismatched (id, tokenizer) and newer-format models made active",
    short: "at-least-once",
    async run(rig) {
      const [good] = await Promise.all([rig.publish(), rig.feed()]);
      const other = await rig.train(rig.posts("second", 2000));
      const stream = rig.stream();
      rig.service("clean");
      rig.service("featurize");
      const classifier = rig.service("classify");
      for (const [index, bad] of badModels(other.bytes).entries()) {
        await rig.untilAtWork("classify");
        await broadcast(rig, bad, good.id);
        await classifier.untilLogged(/refused a model/, index + 1);
        assert.match(classifier.logged(/refused a model/)[index], bad.complaint);
      }
      await classifier.end("SIGTERM");
      await rig.service("classify").untilLogged(/refused a model/);
      await rig.untilAtWork("classify");
      await stream.end("SIGTERM");
      const balance = await rig.audit();
      assert.deepEqual([...rig.ledger.models], [good.id]);
      return balance;
    },
  },
  {
    name: "late-joiner",
    fault: "A classifier that first starts after pruning, compaction and retention have run",
    async run(rig) {
      const { observer } = rig;
      rig.env.UNDERTONE_KEEP_MODELS = "2";
      rig.service("clean");
      rig.service("featurize");
      const brief = { "segment.ms": 100, "retention.ms": 1000 };
      await observer.configure("activity", brief);
      await observer.configure("models", { ...brief, "delete.retention.ms": 500, "min.cleanable.dirty.ratio": 0.001 });
      await rig.feed();
      const [pruned, active] = [await rig.publish("first"), await rig.publish("second"), await rig.publish("third")];
      assert.ok(isOnDisk(rig, pruned.id), "the fault missed: no tombstones");
      await until("the pruned model and its tombstones are compacted away", async () => {
        // Kafka cleans only when a new segment has closed, and removes tombstones in a later pass than it meets them.
        await rig.run("models", "activate", active.id);
        return !isOnDisk(rig, pruned.id);
      });
      await until("retention has run", async () => (await observer.offsets("activity", "low"))[0] > 0);
      await rig.assertInFlight("classify");
      rig.service("classify");
      const recoveries = [await secondsFor(() => observer.untilAdvanced("classify"))];
      const balance = await rig.audit();
      assert.deepEqual([...rig.ledger.models], [active.id]);
      return { ...balance, recoveries };
    },
  },
];
