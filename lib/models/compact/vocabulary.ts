import { damaged, type SectionReader } from "../../arrays/sections";

export const VOCABULARY_SECTIONS = { nodes: "compact.nodes", scores: "compact.scores" };
/** A post is read up to this many pieces, and this many bytes. */
export const MAX_PIECES = 128;
export const MAX_TEXT_BYTES = 8192;
/** Bounds the walk from each character, so that time is linear even in a trie that loops. */
export const MAX_PIECE_BYTES = 64;
/** Starts every word, in the trie as in the text. No byte up to it is part of a word. */
export const SPACE = 0x20;

// A node is 32 bits: where its children start, whether a piece ends at it, and the byte that leads to it.
export const BASE_SHIFT = 9;
export const ENDS_PIECE = 1 << 8;
export const BYTE = 0xff;
const MAX_NODES = 1 << 22;
/** As in SentencePiece, an unknown character scores this much less than the rarest piece. */
const UNKNOWN_PENALTY = 10;

/**
 * A unigram tokenizer's pieces, as a double-array trie over UTF-8 that is used as it lies in the file. The root is
 * node 0, and a node's child for a byte is at its base plus that byte. Pieces are numbered in the order of their nodes.
 */
export interface Vocabulary {
  nodes: Int32Array;
  /** For each 32 nodes: a bit for each that ends a piece, then the number of pieces before them. */
  ranks: Int32Array;
  /** Each piece's log-probability. */
  scores: Float32Array;
  /** The id after the last piece's, for characters that no piece holds. */
  unknownId: number;
  unknownScore: number;
}

/** Once this returns, no walk can leave the nodes, and no id can pass `unknownId`. */
export function readVocabulary(sections: SectionReader): Vocabulary {
  const nodes = sections.get(VOCABULARY_SECTIONS.nodes, "i32");
  if (nodes.length === 0 || nodes.length > MAX_NODES) throw damaged("the size of its vocabulary is out of range");
  const ranks = new Int32Array(2 * Math.ceil(nodes.length / 32));
  const scores = sections.get(VOCABULARY_SECTIONS.scores, "f32", rankNodes(nodes, ranks));
  const unknownScore = leastOf(scores) - UNKNOWN_PENALTY;
  return { nodes, ranks, scores, unknownId: scores.length, unknownScore };
}

/** Fills `ranks`, and gives the number of pieces. */
function rankNodes(nodes: Int32Array, ranks: Int32Array): number {
  const baseLimit = nodes.length - BYTE;
  let count = 0;
  for (let start = 0; start < nodes.length; start += 32) {
    ranks[(start >> 4) + 1] = count;
    let bits = 0;
    for (let at = start, end = Math.min(start + 32, nodes.length); at < end; at++) {
      if (nodes[at] >>> BASE_SHIFT >= baseLimit) throw damaged("its vocabulary points outside the model");
      const endsPiece = (nodes[at] >> 8) & 1;
      bits |= endsPiece << at;
      count += endsPiece;
    }
    ranks[start >> 4] = bits;
  }
  return count;
}

function leastOf(scores: Float32Array): number {
  let least = 0;
  for (let at = 0; at < scores.length; at++) {
    if (!(scores[at] <= 0 && scores[at] > -Infinity)) throw damaged("a piece's score is not a log-probability");
    if (scores[at] < least) least = scores[at];
  }
  return least;
}

/** The id of the piece that ends at a node. */
export function pieceAt(ranks: Int32Array, node: number): number {
  let id = ranks[2 * (node >> 5) + 1];
  for (let before = ranks[2 * (node >> 5)] & ~(-1 << node); before !== 0; before &= before - 1) id++;
  return id;
}
