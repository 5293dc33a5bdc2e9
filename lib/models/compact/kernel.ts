import { plainNet, type Pool } from "./plain-net";
import { plainTokenizer, type Tokenize } from "./plain-tokenizer";
import { MAX_PIECES, type Vocabulary } from "./vocabulary";
import { POOLED_SIZE, type Weights } from "./weights";

/** The tokenizer and the net, and the arrays that they write. */
export interface Kernel {
  tokenize: Tokenize;
  ids: Int32Array;
  pool: Pool;
  pooled: Int32Array;
}

export function plainKernel(vocabulary: Vocabulary, weights: Weights): Kernel {
  const ids = new Int32Array(MAX_PIECES);
  const pooled = new Int32Array(POOLED_SIZE);
  return { tokenize: plainTokenizer(vocabulary, ids), ids, pool: plainNet(weights, ids, pooled), pooled };
}
