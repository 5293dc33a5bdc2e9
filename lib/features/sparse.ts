/** One post's encoded features: the first `size` entries count. Buffers are reused from post to post. */
export interface SparseVector {
  size: number;
  /** Distinct, in no particular order. */
  columns: Int32Array;
  values: Float32Array;
}

/** Compressed sparse rows: row r holds the entries from `rowStart[r]` up to `rowStart[r + 1]`. */
export interface SparseMatrix {
  rowCount: number;
  columnCount: number;
  rowStart: Int32Array;
  columns: Int32Array;
  /** Null when every value is 1. */
  values: Float32Array | null;
}
