import { execFileSync } from "node:child_process";
import { existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { KINDS, type Bench, type Kind } from "./bench";
import type { AloneResult } from "./classify-alone";
import { scaledFile, tokenisedFiles } from "./inputs";
import { runForJson, runMeasured, UNDERTONE } from "./processes";

export const SCALES = [0.1, 1, 10];
const SPARK_PACKAGE = "pyspark==4.3.0";

type PeerResult = Record<"trainingSeconds" | "postsPerSecond" | "accuracy", number>;

/** Training and single-thread speed beside fastText's and datasketch's. The contenders take turns. */
export async function benchModels(bench: Bench): Promise<void> {
  const { train, test, queries } = await tokenisedFiles(bench);
  for (let run = 0; run < bench.repeats; run++) {
    recordPeer(bench, "fastText", await runPeer<PeerResult>(bench, "fasttext_peer.py", [train, test, queries]));
    for (const kind of KINDS) await trainAndQuery(bench, kind, bench.train, kind);
  }
  const args = [train, test, String(bench.repeats)];
  const sketch = await runPeer<{ postsPerSecond: number[]; accuracy: number }>(bench, "datasketch_peer.py", args);
  for (const rate of sketch.postsPerSecond) bench.record("datasketch one thread", rate, "posts/s");
  bench.record("datasketch accuracy", 100 * sketch.accuracy, "%");
}

/** One run at each size but the corpus's own, which `benchModels` measures. */
export async function benchGrowth(bench: Bench): Promise<void> {
  for (const scale of SCALES.filter((own) => own !== 1)) {
    for (const kind of KINDS) {
      await trainAndQuery(bench, kind, await scaledFile(bench, scale), `${kind} ${scale}x`);
      rmSync(bench.path(`${kind} ${scale}x.model`));
    }
    rmSync(await scaledFile(bench, scale));
  }
}

export async function benchSpark(bench: Bench): Promise<void> {
  const { train, test } = await tokenisedFiles(bench);
  const result = await runPeer<PeerResult & { neighbourSeconds: number }>(
    bench,
    "spark_peer.py",
    [train, test],
    [SPARK_PACKAGE],
  );
  bench.record("Spark training", result.trainingSeconds, "s");
  bench.record("Spark all cores", result.postsPerSecond, "posts/s");
  bench.record("Spark accuracy", 100 * result.accuracy, "%");
  bench.record("Spark neighbour query", result.neighbourSeconds, "s");
}

async function trainAndQuery(bench: Bench, kind: Kind, corpus: string, name: string): Promise<void> {
  const { signal } = bench;
  const model = bench.path(`${name}.model`);
  const usage = await runMeasured([UNDERTONE, "train", corpus, "--kind", kind, "--out", model], signal);
  const script = join(__dirname, "classify-alone.js");
  const alone = await runForJson<AloneResult>(process.execPath, [script, model, bench.test], { signal });
  recordPeer(bench, name, { ...alone, trainingSeconds: usage.seconds });
  bench.record(`${name} training CPU`, usage.cpuSeconds, "s");
  bench.record(`${name} training memory`, usage.peakMegabytes, "MB");
  bench.record(`${name} size`, statSync(model).size / 1e6, "MB");
  if (name === kind) bench.record("tokenizing and hashing", alone.textMicroseconds, "µs/post");
}

function recordPeer(bench: Bench, name: string, { trainingSeconds, postsPerSecond, accuracy }: PeerResult): void {
  bench.record(`${name} training`, trainingSeconds, "s");
  bench.record(`${name} one thread`, postsPerSecond, "posts/s");
  bench.record(`${name} accuracy`, 100 * accuracy, "%");
}

/** Peers come from their packages, in a virtual environment among the working files. */
function runPeer<T>(bench: Bench, script: string, args: string[], packages: string[] = []): Promise<T> {
  const python = bench.path("venv/bin/python");
  if (!existsSync(python)) execFileSync("python3", ["-m", "venv", bench.path("venv")]);
  const requirements = packagePath("bench", "peers", "requirements.txt");
  execFileSync(python, [
    "-m",
    "pip",
    "install",
    "--quiet",
    "--disable-pip-version-check",
    "-r",
    requirements,
    ...packages,
  ]);
  const env = { OMP_NUM_THREADS: "1", PYSPARK_PYTHON: python, SPARK_LOCAL_IP: "127.0.0.1" };
  return runForJson<T>(python, [packagePath("bench", "peers", script), ...args], { signal: bench.signal, env });
}
