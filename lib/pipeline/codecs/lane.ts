import type { Marker, Row } from "../../../schemas/records";
import type { Features } from "../../features/features";
import type { Post } from "../../post";
import type { Tokens } from "../../text/tokens";
import type * as codec from "../../stream/codec";

export interface CleanPost {
  post: Post;
  tokens: Tokens;
}

export interface FeaturizedPost {
  post: Post;
  features: Features;
}

/** A post in one of its forms, with what the pipeline carries beside it and no stage needs to see. */
export interface Envelope<Item> {
  item: Item;
  /** When the post was written to its public topic. */
  enteredAt: number;
  /** Its place in a corpus, on the training lane. */
  row: Row | null;
}

export type Contents<Item> = codec.Contents<Envelope<Item>, Marker>;
export type Decoder<Item> = codec.Decoder<Item, Envelope<Item>, Marker>;
export type Encoder<Item> = codec.Encoder<Envelope<Item>, Marker>;
export type Packed = codec.Packed;
