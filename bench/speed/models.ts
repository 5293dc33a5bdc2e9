import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { KINDS, type Bench, type Kind } from "./bench";
import { startContender, type Contender } from "./contender";
import { modelFile, scaledFile, tokenisedFiles } from "./inputs";
import { peer } from "./peers";
import { runForJson, runMeasured, UNDERTONE } from "./processes";

export const SCALES = [0.1, 1, 10];
const TURNS = 5;
const SPARK_PACKAGE = "pyspark==4.3.0";

type Scored = Contender<{ accuracy: number }>;

/** Training and single-thread speed beside fastText's and datasketch's. */
export async function benchModels(bench: Bench): Promise<void> {
  const { train, test, queries } = await tokenisedFiles(bench);
  for (let run = 0; run < bench.repeats; run++) {
    // fastText trains between the two, so that each is its neighbour in time.
    const lsh = await trainKind(bench, "lsh", bench.train, "lsh");
    const launch = peer(bench, "fasttext_peer.py", [train, test, queries]);
    const fastText = await startContender<{ trainingSeconds: number; accuracy: number }>(...launch);
    bench.record("fastText training", fastText.ready.trainingSeconds, "s");
    const linear = await trainKind(bench, "linear", bench.train, "linear");
    await takeTurns(bench, { lsh: await alone(bench, lsh), fastText, linear: await alone(bench, linear) });
  }
  const text = await alone(bench);
  for (let turn = 0; turn < TURNS; turn++) bench.record("text to features", 1e6 / (await text.takeTurn()), "µs/post");
  text.dismiss();

  const launch = peer(bench, "datasketch_peer.py", [train, test, String(bench.repeats)]);
  const sketch = await runForJson<{ postsPerSecond: number[]; accuracy: number }>(...launch);
  for (const rate of sketch.postsPerSecond) bench.record("datasketch one thread", rate, "posts/s");
  bench.record("datasketch accuracy", 100 * sketch.accuracy, "%");
}

/** Trains once at each size but the corpus's own, whose training `benchModels` measures. Then all sizes take turns. */
export async function benchGrowth(bench: Bench): Promise<void> {
  const others = SCALES.filter((scale) => scale !== 1);
  const models: Record<string, string> = {};
  for (const scale of others) {
    const corpus = await scaledFile(bench, scale);
    for (const kind of KINDS) models[`${kind} ${scale}x`] = await trainKind(bench, kind, corpus, `${kind} ${scale}x`);
    rmSync(corpus);
  }
  const contenders: Record<string, Scored> = {};
  for (const [name, model] of Object.entries(models)) {
    contenders[name] = await alone(bench, model);
    rmSync(model);
  }
  for (const kind of KINDS) contenders[`${kind} 1x`] = await alone(bench, await modelFile(bench, kind));
  await takeTurns(bench, contenders);
}

export async function benchSpark(bench: Bench): Promise<void> {
  const { train, test } = await tokenisedFiles(bench);
  type Figures = Record<"trainingSeconds" | "postsPerSecond" | "accuracy" | "neighbourSeconds", number>;
  const result = await runForJson<Figures>(...peer(bench, "spark_peer.py", [train, test], [SPARK_PACKAGE]));
  bench.record("Spark training", result.trainingSeconds, "s");
  bench.record("Spark all cores", result.postsPerSecond, "posts/s");
  bench.record("Spark accuracy", 100 * result.accuracy, "%");
  bench.record("Spark neighbour query", result.neighbourSeconds, "s");
}

/** Gives the model's path. */
async function trainKind(bench: Bench, kind: Kind, corpus: string, name: string): Promise<string> {
  const model = bench.path(`${name}.model`);
  const usage = await runMeasured([UNDERTONE, "train", corpus, "--kind", kind, "--out", model], bench.signal);
  bench.record(`${name} training`, usage.seconds, "s");
  bench.record(`${name} training CPU`, usage.cpuSeconds, "s");
  bench.record(`${name} training memory`, usage.peakMegabytes, "MB");
  bench.record(`${name} size`, statSync(model).size / 1e6, "MB");
  return model;
}

function alone({ test, signal }: Bench, ...model: [string] | []): Promise<Scored> {
  return startContender(process.execPath, [join(__dirname, "classify-alone.js"), test, ...model], { signal });
}

async function takeTurns(bench: Bench, contenders: Record<string, Scored>): Promise<void> {
  const named = Object.entries(contenders);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [name, contender] of named) bench.record(`${name} one thread`, await contender.takeTurn(), "posts/s");
  }
  for (const [name, contender] of named) {
    bench.record(`${name} accuracy`, 100 * contender.ready.accuracy, "%");
    contender.dismiss();
  }
}
