import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { InputError, messageOf } from "../errors";
import { EmbedderStoppedError, type Embedder, type Transformer } from "../models/transformer/transformer";
import { packagePath } from "../package-path";
import { resolveSettings } from "../settings/setting";
import { INFERENCE_SETTINGS } from "../settings/transformers";
import { provideRuntime } from "./onnx-runtime";
import { checkTelemetry } from "./telemetry";
import type { Reply, Request, Task } from "./worker";

const MAX_DEFAULT_THREADS = 4;

/** Runs a transformer in a worker thread, so that heartbeats and pages never wait for it. It is tried on one text first. */
export async function startEmbedder(transformer: Transformer): Promise<Embedder> {
  checkTelemetry();
  const runtime = await provideRuntime();
  const { inferenceThreads: threads = Math.min(availableParallelism(), MAX_DEFAULT_THREADS) } =
    resolveSettings(INFERENCE_SETTINGS);
  const embedder = new WorkerEmbedder();
  try {
    // Each is a view of the whole file, all of which a message would copy.
    const [graph, tokenizer] = [new Uint8Array(transformer.graph), new Uint8Array(transformer.tokenizer)];
    await embedder.ask({ open: { ...transformer, graph, tokenizer }, runtime, threads }, [
      graph.buffer,
      tokenizer.buffer,
    ]);
    const [vector] = await embedder.embed(["a first text"]);
    if (!vector.every(Number.isFinite)) throw new Error("its outputs are not numbers");
    return embedder;
  } catch (error) {
    await embedder.close();
    throw new InputError(`The model cannot run. ${messageOf(error)}`);
  }
}

class WorkerEmbedder implements Embedder {
  private readonly worker = new Worker(packagePath("dist", "lib", "transformers", "worker.js"), { execArgv: [] });
  private readonly calls = new Map<number, { settle(reply: Reply | Error): void; done: Promise<unknown> }>();
  private lastId = 0;
  private stopped?: EmbedderStoppedError;

  constructor() {
    this.worker.on("message", (reply: Reply) => this.calls.get(reply.id)?.settle(reply));
    this.worker.on("error", (error) => this.stop(messageOf(error)));
    this.worker.on("exit", () => this.stop("it was closed"));
  }

  async embed(texts: readonly string[], signal?: AbortSignal): Promise<Float32Array[]> {
    signal?.throwIfAborted();
    const vectors = await this.ask({ texts }, [], signal);
    signal?.throwIfAborted();
    return vectors;
  }

  async ask(task: Task, transferred: ArrayBuffer[], signal?: AbortSignal): Promise<Float32Array[]> {
    if (this.stopped !== undefined) throw this.stopped;
    const id = ++this.lastId;
    const cancel = (): void => this.worker.postMessage({ cancel: id } satisfies Request);
    let settle: (reply: Reply | Error) => void = () => undefined;
    const done = new Promise<Reply | Error>((resolve) => (settle = resolve));
    this.calls.set(id, { settle, done });
    signal?.addEventListener("abort", cancel);
    this.worker.ref();
    this.worker.postMessage({ id, task } satisfies Request, transferred);
    const reply = await done;
    signal?.removeEventListener("abort", cancel);
    this.calls.delete(id);
    // An idle model does not keep a program from ending.
    if (this.calls.size === 0) this.worker.unref();
    if ("vectors" in reply) return reply.vectors;
    throw "error" in reply ? new Error(reply.error) : reply;
  }

  async close(): Promise<void> {
    // A caller that follows one batch with another gets its turn before the check.
    while (this.calls.size > 0) {
      await Promise.all([...this.calls.values()].map(({ done }) => done));
      await nextTurn();
    }
    await this.worker.terminate();
  }

  private stop(reason: string): void {
    this.stopped ??= new EmbedderStoppedError(`the transformer's thread has ended: ${reason}`);
    for (const { settle } of this.calls.values()) settle(this.stopped);
  }
}
