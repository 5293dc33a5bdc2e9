// The layouts are those of schemas/clean-batch.avsc and schemas/feature-batch.avsc, where [x] is a union of null and x:
//   batch: tokenizerVersion, [marker], array of entries, kinds; and with features, hashes and surface
//   entry: post, enteredAt, [row], tokens, tokenCount
// The last fields are columns of bytes, in which each entry has its share.
import type { BatchEntry as DecodedEntry, Marker } from "../../../schemas/records";
import { SURFACE_SIZE, type Features } from "../../features/features";
import { featuresOf } from "../../features/featurize";
import type { Post } from "../../post";
import { tokenize, TOKENIZER_VERSION } from "../../text/tokenize";
import type { Tokens } from "../../text/tokens";
import type { SchemaRegistry } from "../../stream/transport";
import { AvroCodec } from "./avro";
import { BadRecordError } from "../../stream/rejection";
import { Cursor } from "./cursor";
import { EncodedPost, writePost } from "./encoded-post";
import type { CleanPost, Contents, Decoder, Encoder, Envelope, FeaturizedPost, Packed } from "./lane";
import { readMarker, readRow, writeMarker, writeRow } from "./training";
import type { Writer } from "./writer";

/** A batch closes at this many bytes of posts, which keeps its record near 100 KB. */
const BATCH_POST_BYTES = 40_000;
const BATCH_POSTS = 400;

/** Its tokens stay bytes until they are asked for. */
type BatchEntry = Omit<DecodedEntry, "post" | "tokens"> & { post: EncodedPost; tokensAt: number };

/** How one kind of item is laid into a batch. */
interface Layout<Item> {
  tokensOf(item: Item): Tokens;
  /** An item's share of each column. */
  columns: ((item: Item) => Uint8Array | Int32Array)[];
  fromBatch(entries: BatchEntry[], columns: Uint8Array[]): Item[];
  /** Makes the item afresh, for a batch from a release with another tokenizer. */
  fromPost(post: Post): Item;
}

export type BatchCodec<Item> = Required<Decoder<Item>> & Required<Encoder<Item>>;

export async function openCleanCodec(
  registry: SchemaRegistry,
  topic: "posts.clean" | "training.clean",
): Promise<BatchCodec<CleanPost>> {
  return batchCodec<CleanPost>(await AvroCodec.open(registry, topic), {
    tokensOf: (item) => item.tokens,
    columns: [(item) => item.tokens.kinds],
    fromPost: (post) => ({ post, tokens: tokenize(post.text) }),
    fromBatch: cleanPosts,
  });
}

export async function openFeatureCodec(
  registry: SchemaRegistry,
  topic: "posts.features" | "training.features",
): Promise<BatchCodec<FeaturizedPost>> {
  return batchCodec<FeaturizedPost>(await AvroCodec.open(registry, topic), {
    tokensOf: (item) => item.features,
    columns: [(item) => item.features.kinds, (item) => item.features.hashes, (item) => item.features.surface],
    fromPost: (post) => ({ post, features: featuresOf(post.text) }),
    fromBatch: featurizedPosts,
  });
}

function batchCodec<Item extends { post: Post }>(avro: AvroCodec<unknown>, layout: Layout<Item>): BatchCodec<Item> {
  function packOne(envelopes: Envelope<Item>[], marker: Marker | null = null): Packed {
    const writer = avro.begin();
    writer.long(TOKENIZER_VERSION);
    writeMarker(writer, marker);
    writeEntries(writer, envelopes, layout.tokensOf);
    for (const shareOf of layout.columns)
      writeColumn(
        writer,
        envelopes.map(({ item }) => shareOf(item)),
      );
    return { key: null, value: avro.finish(), count: envelopes.length };
  }

  function unpack({ value }: { value: Buffer | null }): Contents<Item> {
    const cursor = avro.cursorOn(value);
    const isCurrent = cursor.long() === TOKENIZER_VERSION;
    const marker = readMarker(cursor);
    const entries = readEntries(cursor);
    const columns = layout.columns.map(() => cursor.view());
    cursor.requireEnd();
    const items = isCurrent ? layout.fromBatch(entries, columns) : entries.map(({ post }) => layout.fromPost(post));
    return { envelopes: entries.map(({ enteredAt, row }, index) => ({ item: items[index], enteredAt, row })), marker };
  }

  return {
    prepare: (records) => avro.prepare(records),
    unpack,
    idOf: (item) => item.post.id,
    isolate: (envelope) => packOne([envelope]).value,
    pack: (envelopes) => split(envelopes).map((share) => packOne(share)),
    separate: (record) => unpack(record).envelopes.map((envelope) => packOne([envelope])),
    packMarker: (marker) => packOne([], marker),
  };
}

function split<Item extends { post: Post }>(envelopes: Envelope<Item>[]): Envelope<Item>[][] {
  const shares: Envelope<Item>[][] = [];
  let bytes = Infinity;
  for (const envelope of envelopes) {
    const { post } = envelope.item;
    const size = post instanceof EncodedPost ? post.end - post.idAt : post.text.length;
    if (bytes + size > BATCH_POST_BYTES || shares[shares.length - 1].length === BATCH_POSTS) {
      shares.push([]);
      bytes = 0;
    }
    shares[shares.length - 1].push(envelope);
    bytes += size;
  }
  return shares;
}

function writeEntries<Item extends { post: Post }>(
  writer: Writer,
  envelopes: Envelope<Item>[],
  tokensOf: (item: Item) => Tokens,
): void {
  if (envelopes.length > 0) writer.long(envelopes.length);
  for (const { item, enteredAt, row } of envelopes) {
    const { tokens, kinds } = tokensOf(item);
    writePost(writer, item.post);
    writer.long(enteredAt);
    writeRow(writer, row);
    writer.string(tokens);
    writer.long(kinds.length);
  }
  writer.long(0);
}

function readEntries(cursor: Cursor): BatchEntry[] {
  const entries: BatchEntry[] = [];
  for (let count = cursor.blockLength(); count > 0; count = cursor.blockLength()) {
    for (; count > 0; count--) {
      const post = new EncodedPost(cursor);
      const enteredAt = cursor.safeLong();
      const row = readRow(cursor);
      entries.push({ post, enteredAt, row, tokensAt: cursor.skipString(), tokenCount: cursor.long() });
    }
  }
  return entries;
}

function writeColumn(writer: Writer, shares: (Uint8Array | Int32Array)[]): void {
  const length = shares.reduce((sum, share) => sum + share.length, 0);
  const column = shares[0] instanceof Int32Array ? new Int32Array(length) : new Uint8Array(length);
  let end = 0;
  for (const share of shares) {
    column.set(share, end);
    end += share.length;
  }
  writer.long(column.byteLength);
  writer.copy(new Uint8Array(column.buffer));
}

function cleanPosts(entries: BatchEntry[], [kinds]: Uint8Array[]): CleanPost[] {
  requireWhole(entries, kinds);
  let end = 0;
  return entries.map((entry) => {
    const start = end;
    end += entry.tokenCount;
    return { post: entry.post, tokens: { tokens: tokensIn(entry), kinds: kinds.subarray(start, end) } };
  });
}

function tokensIn({ post, tokensAt }: BatchEntry): string {
  return new Cursor(post.bytes, tokensAt).string();
}

function featurizedPosts(entries: BatchEntry[], [kinds, hashBytes, surface]: Uint8Array[]): FeaturizedPost[] {
  requireWhole(entries, kinds);
  const isWhole =
    hashBytes.length === kinds.length * Int32Array.BYTES_PER_ELEMENT &&
    surface.length === entries.length * SURFACE_SIZE;
  if (!isWhole) throw new BadRecordError("invalid-batch", "its features do not match its tokens");
  // Copied, because a view of 32-bit numbers must be aligned.
  const columns = { kinds, hashes: new Int32Array(hashBytes.slice().buffer), surface };
  let end = 0;
  return entries.map((entry, index) => {
    end += entry.tokenCount;
    return { post: entry.post, features: new EncodedFeatures(entry, columns, index, end) };
  });
}

/** Makes each field when it is asked for: most models read only the hashes, and one with its own tokenizer reads none. */
class EncodedFeatures implements Features {
  private ownTokens?: string;
  private ownKinds?: Uint8Array;
  private ownHashes?: Int32Array;

  constructor(
    private readonly entry: BatchEntry,
    private readonly columns: Pick<Features, "kinds" | "hashes" | "surface">,
    private readonly index: number,
    /** Where its tokens end in the columns. */
    private readonly end: number,
  ) {}

  get tokens(): string {
    return (this.ownTokens ??= tokensIn(this.entry));
  }

  get kinds(): Uint8Array {
    return (this.ownKinds ??= this.columns.kinds.subarray(this.end - this.entry.tokenCount, this.end));
  }

  get hashes(): Int32Array {
    return (this.ownHashes ??= this.columns.hashes.subarray(this.end - this.entry.tokenCount, this.end));
  }

  get surface(): Uint8Array {
    return this.columns.surface.subarray(this.index * SURFACE_SIZE, (this.index + 1) * SURFACE_SIZE);
  }
}

function requireWhole(entries: BatchEntry[], kinds: Uint8Array): void {
  const total = entries.reduce((sum, { tokenCount }) => sum + (tokenCount < 0 ? NaN : tokenCount), 0);
  if (total !== kinds.length) throw new BadRecordError("invalid-batch", "its token counts do not add up");
}
