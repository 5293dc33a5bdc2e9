import type { Sections } from "../../lib/arrays/sections";
import { BASE_SHIFT, BYTE, ENDS_PIECE, VOCABULARY_SECTIONS } from "../../lib/models/compact/vocabulary";

/** A byte that UTF-8 never holds, so no walk enters a node that has it. */
const FREE = 0xff;
/** The search for a base gives up on free nodes this far behind the last one taken. */
const SEARCH_WINDOW = 1024;

export interface Piece {
  /** With a space for the mark that starts a word. */
  text: string;
  score: number;
}

/** The sections that lib/models/compact/vocabulary.ts reads, and the pieces in the order of their ids. */
export function buildTrie<Given extends Piece>(given: Given[]): { sections: Sections; pieces: Given[] } {
  const keys = given
    .map((piece) => ({ piece, bytes: Buffer.from(piece.text).toString("latin1") }))
    .sort((first, second) => (first.bytes < second.bytes ? -1 : 1));
  const nodes = [FREE];
  const pieceAt = new Map<number, Given>();
  // A node does not name its parent, so no two parents may share a base. Base 0 is for those with no child.
  const takenBases = new Set([0]);
  let firstFree = 1;

  function baseFor(bytes: number[]): number {
    firstFree = Math.max(firstFree, nodes.length - SEARCH_WINDOW);
    while (nodes[firstFree] !== undefined) firstFree++;
    for (let node = firstFree; ; node++) {
      const base = node - bytes[0];
      if (nodes[node] !== undefined || base < 0 || takenBases.has(base)) continue;
      if (bytes.every((byte) => nodes[base + byte] === undefined)) return base;
    }
  }

  /** Places what lies under a node: the keys from `start` to `end`, which share their first `depth` bytes. */
  function place(node: number, start: number, end: number, depth: number): void {
    if (keys[start].bytes.length === depth) {
      nodes[node] |= ENDS_PIECE;
      pieceAt.set(node, keys[start++].piece);
    }
    const bytes: number[] = [];
    const starts: number[] = [];
    for (let at = start; at < end; at++) {
      const byte = keys[at].bytes.charCodeAt(depth);
      if (byte === bytes.at(-1)) continue;
      bytes.push(byte);
      starts.push(at);
    }
    if (bytes.length === 0) return;
    const base = baseFor(bytes);
    takenBases.add(base);
    nodes[node] |= base << BASE_SHIFT;
    for (const byte of bytes) nodes[base + byte] = byte;
    for (const [child, byte] of bytes.entries()) place(base + byte, starts[child], starts[child + 1] ?? end, depth + 1);
  }

  place(0, 0, keys.length, 0);
  const pieces = [...pieceAt].sort(([first], [second]) => first - second).map(([, piece]) => piece);
  return {
    pieces,
    sections: {
      [VOCABULARY_SECTIONS.nodes]: Int32Array.from({ length: nodes.length + BYTE }, (_, at) => nodes[at] ?? FREE),
      [VOCABULARY_SECTIONS.scores]: Float32Array.from(pieces, ({ score }) => score),
    },
  };
}
