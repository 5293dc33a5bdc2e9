import assert from "node:assert/strict";
import type { Command } from "./command";
import type { Balance } from "./ledger";
import { CORPUS_MODEL } from "./model-files";
import { generatePosts, type PostRange } from "./posts";
import type { Rig } from "./rig";
import { until } from "./until";

interface Listed {
  id: string;
  corpus: string | null;
  trainedOn: number;
}

/** An `ingest --corpus` that has been given half of its rows, and waits for the rest. */
export interface HalfSent {
  ingest: Command;
  finish(): Promise<void>;
}

export async function sendHalf(rig: Rig, corpus: PostRange): Promise<HalfSent> {
  const chunks = [...generatePosts(corpus)];
  const before = await rig.observer.written("training");
  const ingest = rig.start(["ingest", "-", "--corpus", corpus.name, ...CORPUS_MODEL]);
  await ingest.write(chunks.splice(0, chunks.length / 2));
  await until("Kafka has the rows", async () => (await rig.observer.written("training")) > before + corpus.count / 3);
  return {
    ingest,
    async finish() {
      await ingest.write(chunks);
      await ingest.finish();
    },
  };
}

export async function untilCollecting(builder: Command, rows = 1): Promise<void> {
  await until(`the builder holds ${rows} row(s)`, async () => (await builder.metric("build_rows")) >= rows);
}

export async function builtModels(rig: Rig): Promise<Listed[]> {
  const listed = JSON.parse(await rig.run("models", "list", "--json")) as Listed[];
  return listed.filter(({ corpus }) => corpus !== null);
}

/** The builder commits a corpus only once its model is published. */
export function untilBuilt(rig: Rig): Promise<void> {
  return rig.observer.untilDrained("clean.training", "featurize.training", "lsh-index");
}

/** Asserts that these corpora, and nothing else, became the very models that `train` makes of them. */
export async function auditModels(rig: Rig, ...corpora: PostRange[]): Promise<Balance> {
  const built = await builtModels(rig);
  assert.deepEqual(built.map(({ corpus }) => corpus).sort(), corpora.map(({ name }) => name).sort());
  const balance = { posts: 0, lost: 0, repeated: 0 };
  for (const corpus of corpora) {
    const { id, trainedOn } = built.find((model) => model.corpus === corpus.name)!;
    const undisturbed = await rig.train(corpus, CORPUS_MODEL);
    assert.equal(id, undisturbed.id, `the model differs; it has ${trainedOn} of ${corpus.count} rows`);
    balance.posts += corpus.count;
    balance.lost += Math.max(corpus.count - trainedOn, 0);
    balance.repeated += Math.max(trainedOn - corpus.count, 0);
  }
  return balance;
}
