import { seededRandom } from "../../lib/arrays/random";
import { inverseWeightsOf, MinHasher } from "../../lib/models/lsh/minhash";
import { plainKernel, simdKernel } from "../../lib/models/lsh/kernel";
import { secondsSince, type Bench } from "./bench";

// As in the default index of Sentiment140.
const COLUMNS = 1_100_000;
const COLUMNS_PER_POST = 28;
const HASHES = 32;
const POSTS = 200_000;

/** MinHash in WebAssembly against its plain twin, on random posts. */
export function benchSignatures(bench: Bench): void {
  const random = seededRandom(1);
  const inverseWeights = inverseWeightsOf(new Float32Array(COLUMNS).map(random));
  const columns = new Int32Array(POSTS * COLUMNS_PER_POST).map(() => COLUMNS ** random() - 1);
  const signature = new Int32Array(HASHES);
  const kernels = Object.entries({ WebAssembly: simdKernel(), plain: plainKernel() });
  for (let run = 0; run < bench.repeats; run++) {
    for (const [name, kernel] of kernels.filter(([, own]) => own !== undefined)) {
      const hasher = new MinHasher(inverseWeights, HASHES, 1, kernel);
      const startedAt = performance.now();
      for (let start = 0; start < columns.length; start += COLUMNS_PER_POST) {
        hasher.sign(columns, start, start + COLUMNS_PER_POST, 0, signature);
      }
      bench.record(`a signature, ${name}`, (1e6 * secondsSince(startedAt)) / POSTS, "µs");
    }
  }
}
