import { setImmediate as nextTurn } from "node:timers/promises";
import { inputOf } from "../../../lib/models/input";
import type { Model } from "../../../lib/models/model";

/** Between batches the thread sends its heartbeats. */
const BATCH_SIZE = 64;
const IDLE_MS = 60_000;

/** Several models' labels for the reviews. Each model answers a text once, and is held in memory only while in use. */
export class Answers {
  private readonly byModel = new Map<string, Map<string, string>>();
  private readonly loaded = new Map<string, { model: Model; usedAt: number }>();

  constructor(
    private readonly load: (id: string) => Promise<Model>,
    private readonly signal: AbortSignal,
  ) {}

  async of(id: string, posts: readonly { text: string }[]): Promise<string[]> {
    const known = this.byModel.get(id) ?? new Map<string, string>();
    this.byModel.set(id, known);
    const missing = posts.filter(({ text }) => !known.has(text));
    for (let start = 0; start < missing.length; start += BATCH_SIZE) {
      const batch = missing.slice(start, start + BATCH_SIZE);
      const model = this.loaded.get(id)?.model ?? (await this.load(id));
      this.loaded.set(id, { model, usedAt: Date.now() });
      const verdicts = await model.classifyMany(batch.map(inputOf), {}, this.signal);
      batch.forEach(({ text }, at) => known.set(text, verdicts[at].label));
      await nextTurn(undefined, { signal: this.signal });
    }
    return posts.map(({ text }) => known.get(text) as string);
  }

  /** Forgets every model but these, and unloads those of them that are idle. */
  async keep(ids: readonly string[]): Promise<void> {
    for (const id of this.byModel.keys()) if (!ids.includes(id)) this.byModel.delete(id);
    for (const [id, { model, usedAt }] of this.loaded) {
      if (ids.includes(id) && Date.now() - usedAt < IDLE_MS) continue;
      this.loaded.delete(id);
      await model.close();
    }
  }
}
