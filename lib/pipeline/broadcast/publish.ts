import { createHash } from "node:crypto";
import type { Manifest, ModelRecord, Standings } from "../../../schemas/records";
import { InputError } from "../../errors";
import { loadModel } from "../../models/load";
import type { OutgoingRecord, Transport } from "../../stream/transport";
import { FeedbackView, hasFeedback } from "../feedback/view";
import { ACTIVE_KEY, Catalogue, chunkKey, manifestKey, STANDINGS_KEY } from "./catalogue";
import { downloadModel } from "./download";
import { keysToPrune } from "./prune";

/** Half of a broker's default limit. */
const CHUNK_BYTES = 512 * 1024;
const CHUNKS_PER_SEND = 8;
/** As many as the topic can be set to keep, so that a model that was active is never taken for a candidate. */
const REMEMBERED_ACTIVATIONS = 100;
/** As many hashes as fit a record, at five bytes each. */
const MAX_SEEN = 150_000;

/** Writes records to `models` in one batch, which Kafka takes whole or not at all. */
export type WriteModels = (records: OutgoingRecord[]) => Promise<void>;

export interface PublishOptions {
  /** How many models the topic keeps, beside its candidates. */
  keepModels: number;
  /** What the builder made it from. */
  origin?: { corpus: string; run: string; base?: string };
  /** Leaves the active model as it is. */
  candidate?: boolean;
  /** The feedback that it learned from. By default, it may have learned from all that there is now. */
  seen?: number[];
  /** Written together with its manifest. */
  standings?: Standings;
  /** For all but the chunks, which change nothing by themselves. The builder's is fenced. */
  write?: WriteModels;
  /** Spares reading the whole topic again. */
  catalogue?: Catalogue;
}

/** Broadcasts a model file and makes it the active one, then prunes old ones. Refuses bytes that do not load. */
export async function publishModel(transport: Transport, file: Uint8Array, options: PublishOptions): Promise<Manifest> {
  const { id: model, kind, labels, trainedOn } = loadModel(file);
  const { write = (records) => transport.send("models", records), standings } = options;
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const catalogue = options.catalogue ?? (await Catalogue.read(transport));
  await sendChunks(transport, catalogue, model, bytes);
  const sha256 = createHash("sha256").update(bytes).digest("hex");
  const { corpus = null, run = null, base = null } = options.origin ?? {};
  const seen = (options.seen ?? (await feedbackHashes(transport))).slice(-MAX_SEEN);
  const details = { kind, labels: [...labels], trainedOn, corpus, run, base, seen, publishedAt: Date.now() };
  const manifest = { model, sha256, size: bytes.length, ...details };
  await catalogue.catchUp(transport);
  await write([
    recordOf(catalogue, manifestKey(model), { manifest }),
    ...(options.candidate ? [] : [activationOf(catalogue, model)]),
    ...(standings ? [standingsOf(catalogue, standings)] : []),
  ]);
  await catalogue.catchUp(transport);
  const unwanted = await keysToPrune(transport, catalogue, model, options.keepModels);
  const tombstones = unwanted.map((key) => ({ partition: 0, key, value: null }));
  if (tombstones.length > 0) await write(tombstones);
  return manifest;
}

/** Makes a model that the topic still holds the active one. `id` may be any unambiguous start of its id. */
export async function activateModel(transport: Transport, id: string): Promise<Manifest> {
  const catalogue = await Catalogue.read(transport);
  const manifest = findModel(catalogue, id);
  // Classifiers would refuse a damaged model too, but it would stay the active one.
  await downloadModel(transport, catalogue, manifest.model);
  await transport.send("models", [activationOf(catalogue, manifest.model)]);
  return manifest;
}

export function findModel(catalogue: Catalogue, id: string): Manifest {
  const matching = catalogue.models().filter(({ model }) => id !== "" && model.startsWith(id));
  if (matching.length === 1) return matching[0];
  const problem = matching.length === 0 ? "no model on the topic has" : "several models on the topic have";
  throw new InputError(`${problem} an id that starts with "${id}". See \`undertone models list\`.`);
}

export function activationOf(catalogue: Catalogue, model: string, automatic = false): OutgoingRecord {
  const others = catalogue.history().filter((other) => other !== model);
  const log = [...catalogue.activations(), { model, at: Date.now(), automatic }].slice(-REMEMBERED_ACTIVATIONS);
  const activation = { model, earlier: others.slice(0, REMEMBERED_ACTIVATIONS), log };
  return recordOf(catalogue, ACTIVE_KEY, { activation });
}

export function standingsOf(catalogue: Catalogue, standings: Standings): OutgoingRecord {
  return recordOf(catalogue, STANDINGS_KEY, { standings });
}

async function sendChunks(transport: Transport, catalogue: Catalogue, model: string, bytes: Buffer): Promise<void> {
  let records: OutgoingRecord[] = [];
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const chunk = { model, start, bytes: bytes.subarray(start, start + CHUNK_BYTES) };
    records.push(recordOf(catalogue, chunkKey(model, start), { chunk }));
    if (records.length < CHUNKS_PER_SEND && start + CHUNK_BYTES < bytes.length) continue;
    await transport.send("models", records);
    records = [];
  }
}

async function feedbackHashes(transport: Transport): Promise<number[]> {
  return hasFeedback(transport) ? (await FeedbackView.read(transport)).labels().map(({ hash }) => hash) : [];
}

function recordOf({ avro }: Catalogue, key: string, content: Partial<ModelRecord>): OutgoingRecord {
  const value = avro.encode({ chunk: null, manifest: null, activation: null, standings: null, ...content });
  return { partition: 0, key, value };
}
