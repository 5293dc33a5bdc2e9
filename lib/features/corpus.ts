import { withRoom } from "../arrays/growing";
import { combine, mix } from "../arrays/mix";
import { gather, sortByKey } from "../arrays/ordering";
import { bytesAt, stringAt, StringsBuilder, type Strings } from "../arrays/strings";
import { InputError } from "../errors";
import { SURFACE_SIZE, type Features } from "./features";
import { hashesAt, haveSameTokens, kindsAt, tokensAt, TokenStoreBuilder, type TokenStore } from "./token-store";

export const MAX_LABELS = 1000;

/** Posts in the order of their arrival. */
interface PostStore {
  tokens: TokenStore;
  surface: Uint8Array;
  texts: Strings;
  /** Each post's vector from an encoder, once the corpus has been embedded. */
  vectors?: Float32Array[];
}

/**
 * Labelled posts, as plain data that can be transferred to a worker. The order of the rows follows from their content
 * alone: it looks shuffled, repeats of a text are neighbours, and the order of arrival leaves no trace.
 */
export interface Corpus {
  /** Sorted. */
  labels: string[];
  rowCount: number;
  /** Each row's position in `labels`. */
  labelOf: Uint16Array;
  /** A hash of each row's tokens, shared by the repeats of a text. */
  textKey: Int32Array;
  /** Each row's position in `store`. */
  postOf: Int32Array;
  store: PostStore;
}

/** What a builder holds so far, as plain data: a `Corpus` in the order of arrival, with its labels unsorted. */
export type Gathered = Omit<Corpus, "postOf">;

export class CorpusBuilder {
  private count = 0;
  private readonly labelIds = new Map<string, number>();
  private labelOf = new Uint16Array(256);
  private textKey = new Int32Array(256);
  private surface = new Uint8Array(4096);
  private readonly tokens = new TokenStoreBuilder();
  private readonly texts = new StringsBuilder();

  /**
   * Ignores a post with no tokens, as the pipeline does. Only an encoder, or a model trained with `keepTexts`, reads
   * `text`: leave it out otherwise, to save memory.
   */
  add(features: Features, label: string, text = ""): void {
    if (features.hashes.length === 0) return;
    const labelId = this.labelIds.get(label) ?? this.addLabel(label);
    const post = this.count++;
    const { hashes, surface } = features;
    this.makeRoom();
    let key = hashes.length;
    for (let at = 0; at < hashes.length; at++) key = combine(key, hashes[at]);
    for (let at = 0; at < SURFACE_SIZE; at++) this.surface[post * SURFACE_SIZE + at] = surface[at];
    this.textKey[post] = mix(key);
    this.labelOf[post] = labelId;
    this.tokens.add(features);
    this.texts.add(text);
  }

  /** Takes in what another builder gathered. */
  append({ labels, rowCount, labelOf, textKey, store }: Gathered): void {
    const labelIds = labels.map((label) => this.labelIds.get(label) ?? this.addLabel(label));
    const first = this.count;
    this.count += rowCount;
    this.makeRoom();
    for (let post = 0; post < rowCount; post++) this.labelOf[first + post] = labelIds[labelOf[post]];
    this.textKey.set(textKey, first);
    this.surface.set(store.surface.subarray(0, rowCount * SURFACE_SIZE), first * SURFACE_SIZE);
    this.tokens.append(store.tokens);
    this.texts.append(store.texts);
  }

  gathered(): Gathered {
    const { surface, count } = this;
    const store = { surface, tokens: this.tokens.finish(), texts: this.texts.finish() };
    const [labelOf, textKey] = [this.labelOf.subarray(0, count), this.textKey.subarray(0, count)];
    return { labels: [...this.labelIds.keys()], rowCount: count, labelOf, textKey, store };
  }

  finish(): Corpus {
    const { labels: unsorted, rowCount, labelOf: ids, textKey, store } = this.gathered();
    const labels = unsorted.toSorted();
    const sortedId = unsorted.map((label) => labels.indexOf(label));
    const labelOf = ids.map((id) => sortedId[id]);
    const postOf = contentOrder(store, textKey, labelOf);
    return { labels, rowCount, labelOf: gather(labelOf, postOf), textKey: gather(textKey, postOf), postOf, store };
  }

  private addLabel(label: string): number {
    if (this.labelIds.size === MAX_LABELS) {
      throw new InputError(`The posts have more than ${MAX_LABELS} different labels. Is the right column the label?`);
    }
    this.labelIds.set(label, this.labelIds.size);
    return this.labelIds.size - 1;
  }

  private makeRoom(): void {
    this.labelOf = withRoom(this.labelOf, this.count);
    this.textKey = withRoom(this.textKey, this.count);
    this.surface = withRoom(this.surface, this.count * SURFACE_SIZE);
  }
}

/** Sorts posts by their text's key, and those that share a key by everything else that they hold. */
function contentOrder(store: PostStore, textKey: Int32Array, labelOf: Uint16Array): Int32Array {
  const { order, keys } = sortByKey(textKey);
  function compare(first: number, second: number): number {
    const [a, b] = [new StoredFeatures(store, first), new StoredFeatures(store, second)];
    const isRepeat = haveSameTokens(store.tokens, first, second);
    return (
      (isRepeat ? 0 : Buffer.compare(Buffer.from(a.tokens), Buffer.from(b.tokens))) ||
      labelOf[first] - labelOf[second] ||
      Buffer.compare(a.kinds, b.kinds) ||
      Buffer.compare(a.surface, b.surface) ||
      Buffer.compare(bytesAt(store.texts, first), bytesAt(store.texts, second))
    );
  }
  for (let start = 0, end = 1; start < keys.length; start = end++) {
    while (end < keys.length && keys[end] === keys[start]) end++;
    if (end - start > 1) order.subarray(start, end).sort(compare);
  }
  return order;
}

/** Makes all but its hashes only when asked, because most recipes need nothing else. */
class StoredFeatures implements Features {
  readonly hashes: Int32Array;
  private ownKinds?: Uint8Array;
  private ownTokens?: string;

  constructor(
    private readonly store: PostStore,
    private readonly post: number,
  ) {
    this.hashes = hashesAt(store.tokens, post);
  }

  get kinds(): Uint8Array {
    return (this.ownKinds ??= kindsAt(this.store.tokens, this.post));
  }

  get surface(): Uint8Array {
    return this.store.surface.subarray(this.post * SURFACE_SIZE, (this.post + 1) * SURFACE_SIZE);
  }

  get vector(): Float32Array | undefined {
    return this.store.vectors?.[this.post];
  }

  get tokens(): string {
    return (this.ownTokens ??= tokensAt(this.store.tokens, this.post));
  }
}

export function featuresAt(corpus: Corpus, row: number): Features {
  return new StoredFeatures(corpus.store, corpus.postOf[row]);
}

export function textAt(corpus: Corpus, row: number): string {
  return stringAt(corpus.store.texts, corpus.postOf[row]);
}

/** Some of a corpus's rows, given in rising order. It shares the posts, and keeps every label. */
export function selectRows(corpus: Corpus, rows: Int32Array): Corpus {
  const { labelOf, textKey, postOf } = corpus;
  const selected = { labelOf: gather(labelOf, rows), textKey: gather(textKey, rows), postOf: gather(postOf, rows) };
  return { ...corpus, ...selected, rowCount: rows.length };
}

/** How many rows each label has. */
export function labelCounts({ labels, labelOf }: Corpus): number[] {
  const counts = labels.map(() => 0);
  for (let row = 0; row < labelOf.length; row++) counts[labelOf[row]]++;
  return counts;
}

/** The transfer list for `postMessage`. */
export function corpusBuffers({ labelOf, textKey, store }: Gathered): ArrayBuffer[] {
  const { tokens, surface, texts } = store;
  const all = [labelOf, textKey, surface, ...Object.values({ ...tokens }), texts.starts, texts.bytes];
  return all.map((array) => array.buffer as ArrayBuffer);
}
