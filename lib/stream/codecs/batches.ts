import type { BatchEntry, CleanBatch, FeatureBatch, Marker } from "../../../schemas/records";
import { SURFACE_SIZE } from "../../features/features";
import { featuresOf } from "../../features/featurize";
import type { Post } from "../../post";
import { tokenize, TOKENIZER_VERSION } from "../../text/tokenize";
import type { Tokens } from "../../text/tokens";
import type { SchemaRegistry } from "../transport";
import { AvroCodec } from "./avro";
import { BadRecordError } from "./bad-record";
import type { CleanPost, Decoder, Encoder, Envelope, FeaturizedPost, Packed } from "./lane";

/** A batch closes at this much text, which keeps its record near 100 KB. */
const BATCH_CHARACTERS = 24_000;
const BATCH_POSTS = 400;

/** How one kind of item is laid into a batch. Per-token fields are columns, so that reading them copies nothing. */
interface Layout<Item, Batch> {
  toBatch(envelopes: Envelope<Item>[], marker: Marker | null): Batch;
  fromBatch(batch: Batch): Item[];
  /** Makes the item afresh, for a batch from a release with another tokenizer. */
  fromPost(post: Post): Item;
}

export type BatchCodec<Item> = Required<Decoder<Item>> & Required<Encoder<Item>>;

export async function openCleanCodec(
  registry: SchemaRegistry,
  topic: "posts.clean" | "training.clean",
): Promise<BatchCodec<CleanPost>> {
  return batchCodec<CleanPost, CleanBatch>(await AvroCodec.open(registry, topic), {
    toBatch: (envelopes, marker) => tokenBatch(envelopes, marker, (item) => item.tokens),
    fromPost: (post) => ({ post, tokens: tokenize(post.text) }),
    fromBatch({ entries, kinds: column }) {
      const kinds = plain(column);
      let end = 0;
      return entries.map(({ post, tokens, tokenCount }) => ({
        post,
        tokens: { tokens, kinds: kinds.subarray(end, (end += tokenCount)) },
      }));
    },
  });
}

export async function openFeatureCodec(
  registry: SchemaRegistry,
  topic: "posts.features" | "training.features",
): Promise<BatchCodec<FeaturizedPost>> {
  return batchCodec<FeaturizedPost, FeatureBatch>(await AvroCodec.open(registry, topic), {
    toBatch: (envelopes, marker) => ({
      ...tokenBatch(envelopes, marker, (item) => item.features),
      hashes: joined(Int32Array, envelopes, (item) => item.features.hashes),
      surface: joined(Uint8Array, envelopes, (item) => item.features.surface),
    }),
    fromPost: (post) => ({ post, features: featuresOf(post.text) }),
    fromBatch: featurizedPosts,
  });
}

function batchCodec<Item extends { post: Post }, Batch extends CleanBatch>(
  avro: AvroCodec<Batch>,
  layout: Layout<Item, Batch>,
): BatchCodec<Item> {
  function packOne(envelopes: Envelope<Item>[], marker: Marker | null = null): Packed {
    return { key: null, value: avro.encode(layout.toBatch(envelopes, marker)), count: envelopes.length };
  }
  return {
    prepare: (records) => avro.prepare(records),
    idOf: (item) => item.post.id,
    isolate: (envelope) => packOne([envelope]).value,
    pack: (envelopes) => split(envelopes).map((share) => packOne(share)),
    packMarker: (marker) => packOne([], marker),
    unpack({ value }) {
      const batch = avro.decode(value);
      const { entries, marker } = batch;
      const isCurrent = batch.tokenizerVersion === TOKENIZER_VERSION;
      if (isCurrent) requireWhole(batch);
      const items = isCurrent ? layout.fromBatch(batch) : entries.map((entry) => layout.fromPost(entry.post));
      return {
        envelopes: entries.map(({ enteredAt, row }, index) => ({ item: items[index], enteredAt, row })),
        marker,
      };
    },
  };
}

function split<Item extends { post: Post }>(envelopes: Envelope<Item>[]): Envelope<Item>[][] {
  const shares: Envelope<Item>[][] = [];
  let characters = Infinity;
  for (const envelope of envelopes) {
    const { length } = envelope.item.post.text;
    if (characters + length > BATCH_CHARACTERS || shares[shares.length - 1].length === BATCH_POSTS) {
      shares.push([]);
      characters = 0;
    }
    shares[shares.length - 1].push(envelope);
    characters += length;
  }
  return shares;
}

function tokenBatch<Item extends { post: Post }>(
  envelopes: Envelope<Item>[],
  marker: Marker | null,
  tokensOf: (item: Item) => Tokens,
): CleanBatch {
  const entries = envelopes.map(({ item, enteredAt, row }): BatchEntry => {
    const { tokens, kinds } = tokensOf(item);
    return { post: item.post, enteredAt, row, tokens, tokenCount: kinds.length };
  });
  const kinds = joined(Uint8Array, envelopes, (item) => tokensOf(item).kinds);
  return { tokenizerVersion: TOKENIZER_VERSION, marker, entries, kinds };
}

function joined<Item>(
  Column: Uint8ArrayConstructor | Int32ArrayConstructor,
  envelopes: Envelope<Item>[],
  partOf: (item: Item) => Uint8Array | Int32Array,
): Buffer {
  const column = new Column(envelopes.reduce((length, { item }) => length + partOf(item).length, 0));
  let end = 0;
  for (const { item } of envelopes) {
    const part = partOf(item);
    column.set(part, end);
    end += part.length;
  }
  return Buffer.from(column.buffer);
}

function featurizedPosts(batch: FeatureBatch): FeaturizedPost[] {
  const isWhole =
    batch.hashes.length === batch.kinds.length * Int32Array.BYTES_PER_ELEMENT &&
    batch.surface.length === batch.entries.length * SURFACE_SIZE;
  if (!isWhole) throw new BadRecordError("invalid-batch", "its features do not match its tokens");
  // Copied, because a view of 32-bit numbers must be aligned.
  const hashes = new Int32Array(new Uint8Array(batch.hashes).buffer);
  const [kinds, surface] = [plain(batch.kinds), plain(batch.surface)];
  let end = 0;
  return batch.entries.map(({ post, tokens, tokenCount }, index) => {
    const start = end;
    end += tokenCount;
    const features = {
      tokens,
      kinds: kinds.subarray(start, end),
      hashes: hashes.subarray(start, end),
      surface: surface.subarray(index * SURFACE_SIZE, (index + 1) * SURFACE_SIZE),
    };
    return { post, features };
  });
}

function requireWhole({ entries, kinds }: CleanBatch): void {
  const total = entries.reduce((sum, { tokenCount }) => sum + (tokenCount < 0 ? NaN : tokenCount), 0);
  if (total !== kinds.length) throw new BadRecordError("invalid-batch", "its token counts do not add up");
}

/** A Buffer's views are slower to make, and would give the models' hot loops a second type to handle. */
function plain(bytes: Buffer): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}
