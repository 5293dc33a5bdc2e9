import {
  BASE_SHIFT,
  BYTE,
  ENDS_PIECE,
  MAX_PIECE_BYTES,
  MAX_PIECES,
  MAX_TEXT_BYTES,
  pieceAt,
  SPACE,
  type Vocabulary,
} from "./vocabulary";

/** Cuts a prepared text into pieces, writes the ids of the first `MAX_PIECES`, and gives their number. */
export type Tokenize = (text: string) => number;

/** The twin of tokenizer.wat: Viterbi's search for each word's likeliest pieces, with no cache. */
export function plainTokenizer(
  { nodes, ranks, scores, unknownId, unknownScore }: Vocabulary,
  ids: Int32Array,
): Tokenize {
  const bytes = Buffer.alloc(1 + MAX_TEXT_BYTES);
  // For each position in a word: the best score of a path that ends there, and that path's last piece and its start.
  const bestScores = new Float64Array(bytes.length + 1);
  const lastIds = new Int32Array(bytes.length + 1);
  const lastStarts = new Int32Array(bytes.length + 1);

  function offer(start: number, end: number, id: number, score: number): void {
    if (bestScores[start] + score <= bestScores[end]) return;
    bestScores[end] = bestScores[start] + score;
    lastIds[end] = id;
    lastStarts[end] = start;
  }

  function search(wordStart: number, wordEnd: number): void {
    bestScores.fill(-Infinity, wordStart, wordEnd + 1)[wordStart] = 0;
    for (let start = wordStart, next; start < wordEnd; start = next) {
      next = start + Math.max(1, Math.clz32(~bytes[start] << 24));
      let isKnown = false;
      let base = nodes[0] >>> BASE_SHIFT;
      for (let at = start; at < Math.min(wordEnd, start + MAX_PIECE_BYTES); at++) {
        const node = base + bytes[at];
        if ((nodes[node] & BYTE) !== bytes[at]) break;
        base = nodes[node] >>> BASE_SHIFT;
        if ((nodes[node] & ENDS_PIECE) === 0) continue;
        const id = pieceAt(ranks, node);
        offer(start, at + 1, id, scores[id]);
        isKnown ||= at + 1 === next;
      }
      if (!isKnown) offer(start, next, unknownId, unknownScore);
    }
  }

  /** The ids on the best path, last first. A run of unknown characters is one. */
  function traceBack(wordStart: number, wordEnd: number): number[] {
    const path: number[] = [];
    for (let at = wordEnd; at > wordStart; at = lastStarts[at]) {
      if (lastIds[at] !== unknownId || path.at(-1) !== unknownId) path.push(lastIds[at]);
    }
    return path;
  }

  return (text) => {
    const textEnd = 1 + bytes.write(text, 1);
    let count = 0;
    for (let start = 0, end; start < textEnd && count < MAX_PIECES; start = end) {
      for (end = start + 1; end < textEnd && bytes[end] > SPACE;) end++;
      if (end === start + 1) continue;
      bytes[start] = SPACE;
      search(start, end);
      const path = traceBack(start, end);
      for (let at = path.length - 1; at >= 0 && count < MAX_PIECES; at--) ids[count++] = path[at];
    }
    return count;
  };
}
