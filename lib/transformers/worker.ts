import { setImmediate as nextTurn } from "node:timers/promises";
import { parentPort, type MessagePort } from "node:worker_threads";
import { messageOf } from "../errors";
import type { Transformer } from "../models/transformer/transformer";
import { collectGarbage } from "../process/heap";
import { openSession, type RunBatch } from "./session";
import { openTokenizer } from "./token-ids";

export type Task = { open: Transformer; runtime: string; threads: number } | { texts: readonly string[] };
export type Request = { id: number; task: Task } | { cancel: number };
export type Reply = { id: number; vectors: Float32Array[] } | { id: number; error: string };

/** Enough for the matrix products to run at full speed, and few enough to stay in the cache and to be interrupted soon. */
const TOKENS_PER_RUN = 256;

const port = parentPort as MessagePort;
const wanted = new Set<number>();
let runBatch: RunBatch;
let tokenIdsOf: (text: string) => number[];

port.on("message", (request: Request) => {
  if ("cancel" in request) return void wanted.delete(request.cancel);
  const { id, task } = request;
  wanted.add(id);
  const reply = (message: Reply): void => port.postMessage(message);
  ("open" in task ? open(task.open, task.runtime, task.threads) : embed(id, task.texts))
    .finally(() => wanted.delete(id))
    .then((vectors) => reply({ id, vectors }))
    .catch((error: unknown) => reply({ id, error: messageOf(error) }));
});

async function open(transformer: Transformer, runtime: string, threads: number): Promise<Float32Array[]> {
  runBatch = await openSession(transformer, runtime, threads);
  // The session has its own copy. Freeing this one before the tokenizer is built lowers the peak.
  transformer.graph = new Uint8Array();
  await nextTurn();
  collectGarbage();
  tokenIdsOf = openTokenizer(transformer);
  collectGarbage();
  return [];
}

async function embed(id: number, texts: readonly string[]): Promise<Float32Array[]> {
  const rows = texts.map((text) => tokenIdsOf(text));
  const vectors = new Array<Float32Array>(rows.length);
  for (const batch of batchesOf(rows)) {
    if (!wanted.has(id)) return [];
    const results = await runBatch(batch.map((row) => rows[row]));
    for (const [at, row] of batch.entries()) vectors[row] = results[at];
  }
  return vectors;
}

/** Only rows of equal length go together. Then nothing is padded, and a text's vector is the same in any batch. */
function* batchesOf(rows: number[][]): Generator<number[]> {
  let batch: number[] = [];
  for (const row of [...rows.keys()].sort((a, b) => rows[a].length - rows[b].length)) {
    const { length } = rows[row];
    if (batch.length > 0 && (length !== rows[batch[0]].length || (batch.length + 1) * length > TOKENS_PER_RUN)) {
      yield batch;
      batch = [];
    }
    batch.push(row);
  }
  if (batch.length > 0) yield batch;
}
