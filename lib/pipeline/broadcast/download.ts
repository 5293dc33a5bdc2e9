import { createHash } from "node:crypto";
import { InputError } from "../../errors";
import { loadModel } from "../../models/load";
import type { Model } from "../../models/model";
import { startEmbedder } from "../../model-store/model-files";
import { readTopic } from "../../stream/reading";
import { maxRecordBytes } from "../topology";
import type { Transport } from "../../stream/transport";
import type { Catalogue } from "./catalogue";

/** An `InputError` says why the model cannot be used. */
export async function downloadModel(transport: Transport, catalogue: Catalogue, id: string): Promise<Model> {
  const model = loadModel(await downloadBytes(transport, catalogue, id), startEmbedder);
  if (model.id !== id)
    throw new InputError(`the manifest of model ${id} does not match its bytes, which are ${model.id}`);
  return model;
}

/** Fetches one model's chunks, and verifies them against its manifest. */
export async function downloadBytes(transport: Transport, catalogue: Catalogue, id: string): Promise<Uint8Array> {
  const manifest = catalogue.manifestOf(id);
  if (manifest === undefined) throw new InputError(`model ${id} has no manifest on the topic`);
  const offsets = catalogue.chunksOf(id).map((chunk) => chunk.offset);
  const truncated = new InputError(`model ${id} is truncated: its chunks do not make up its ${manifest.size} bytes`);
  // Checked before anything is allocated on the manifest's word.
  if (manifest.size <= 0 || manifest.size > offsets.length * maxRecordBytes("models")) throw truncated;

  const file = Buffer.allocUnsafeSlow(manifest.size);
  const lengths = new Map<number, number>();
  const range = { start: offsets[0], end: offsets[offsets.length - 1] + 1 };
  for await (const { records } of readTopic(transport, "models", [range])) {
    for (const { chunk } of (await catalogue.avro.decodeReadable(records)).map(({ value }) => value)) {
      if (chunk?.model !== id || chunk.start < 0 || chunk.start >= file.length) continue;
      lengths.set(chunk.start, chunk.bytes.copy(file, chunk.start));
    }
  }
  if ([...lengths.values()].reduce((sum, length) => sum + length, 0) < file.length) throw truncated;
  if (createHash("sha256").update(file).digest("hex") !== manifest.sha256) {
    throw new InputError(`model ${id} is corrupt: its bytes do not have the SHA-256 that its manifest gives`);
  }
  return file;
}
