import { createHash } from "node:crypto";
import type { Manifest, ModelRecord } from "../../../schemas/records";
import { InputError } from "../../errors";
import { loadModel } from "../../models/load";
import type { OutgoingRecord, Transport } from "../../stream/transport";
import { ACTIVE_KEY, Catalogue, chunkKey, manifestKey } from "./catalogue";
import { downloadModel } from "./download";

/** Half of a broker's default limit. */
const CHUNK_BYTES = 512 * 1024;
const CHUNKS_PER_SEND = 8;
const REMEMBERED_ACTIVATIONS = 20;
const ORPHAN_AGE_MS = 3_600_000;

export interface PublishOptions {
  /** How many models the topic keeps. */
  keepModels: number;
  /** The corpus that the builder made it from. */
  origin?: { corpus: string; run: string };
}

/** Broadcasts a model file and makes it the active one, then prunes old ones. Refuses bytes that do not load. */
export async function publishModel(transport: Transport, file: Uint8Array, options: PublishOptions): Promise<Manifest> {
  const { id: model, kind, labels, trainedOn } = loadModel(file);
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const catalogue = await Catalogue.read(transport);
  let records: OutgoingRecord[] = [];
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const chunk = { model, start, bytes: bytes.subarray(start, start + CHUNK_BYTES) };
    records.push(recordOf(catalogue, chunkKey(model, start), { chunk }));
    if (records.length < CHUNKS_PER_SEND && start + CHUNK_BYTES < bytes.length) continue;
    await transport.send("models", records);
    records = [];
  }
  const sha256 = createHash("sha256").update(bytes).digest("hex");
  const { corpus = null, run = null } = options.origin ?? {};
  const details = { kind, labels: [...labels], trainedOn, corpus, run, publishedAt: Date.now() };
  const manifest = { model, sha256, size: bytes.length, ...details };
  // One batch, which Kafka writes whole or not at all: a model is never published but left inactive.
  await transport.send("models", [
    recordOf(catalogue, manifestKey(model), { manifest }),
    activationOf(catalogue, model),
  ]);
  await prune(transport, catalogue, model, options.keepModels);
  return manifest;
}

/** Makes a model that the topic still holds the active one. `id` may be any unambiguous start of its id. */
export async function activateModel(transport: Transport, id: string): Promise<Manifest> {
  const catalogue = await Catalogue.read(transport);
  const matching = catalogue.models().filter(({ model }) => id !== "" && model.startsWith(id));
  if (matching.length !== 1) {
    const problem = matching.length === 0 ? "no model on the topic has" : "several models on the topic have";
    throw new InputError(`${problem} an id that starts with "${id}". See \`undertone models list\`.`);
  }
  // Classifiers would refuse a damaged model too, but only their logs would say so.
  await downloadModel(transport, catalogue, matching[0].model);
  await transport.send("models", [activationOf(catalogue, matching[0].model)]);
  return matching[0];
}

/** Keeps the models that were most recently active, and writes tombstones for the rest. */
async function prune(transport: Transport, catalogue: Catalogue, active: string, keep: number): Promise<void> {
  const published = catalogue.models().map(({ model }) => model);
  const byRecency = new Set([
    active,
    ...catalogue.history().filter((model) => published.includes(model)),
    ...published,
  ]);
  const keysOf = (model: string): string[] => catalogue.chunksOf(model).map(({ key }) => key);
  const rewritten = new Set(keysOf(active));
  const keys = [
    ...[...byRecency].slice(keep).flatMap((model) => [manifestKey(model), ...keysOf(model)]),
    ...catalogue.orphans(Date.now() - ORPHAN_AGE_MS).filter((key) => !rewritten.has(key)),
  ];
  await transport.send(
    "models",
    keys.map((key) => ({ partition: 0, key, value: null })),
  );
}

function activationOf(catalogue: Catalogue, model: string): OutgoingRecord {
  const earlier = catalogue.history().filter((other) => other !== model);
  return recordOf(catalogue, ACTIVE_KEY, { activation: { model, earlier: earlier.slice(0, REMEMBERED_ACTIVATIONS) } });
}

function recordOf({ avro }: Catalogue, key: string, content: Partial<ModelRecord>): OutgoingRecord {
  return { partition: 0, key, value: avro.encode({ chunk: null, manifest: null, activation: null, ...content }) };
}
