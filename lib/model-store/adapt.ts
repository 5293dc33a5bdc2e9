import { adapt, type Adapted, type AdaptOptions, type LabelledText } from "../models/adapted/adapt";
import { baseOf, MAX_DEPTH, readHeldOut, textKeyOf, ADAPTED } from "../models/adapted/file";
import { readStoredModel } from "../models/load";
import { openModel } from "./model-files";

/**
 * A model of any kind, adapted to labelled posts, as one file. An adapted model is built on, and so keeps what it learned,
 * unless the posts hold most of that again: then it starts afresh from its base, so that no post is learned twice.
 */
export async function adaptModel(
  bytes: Uint8Array,
  posts: readonly LabelledText[],
  options?: AdaptOptions,
): Promise<Adapted> {
  const keys = new Set(posts.map(({ text }) => textKeyOf(text)));
  let start = bytes;
  while (isRepeatedBy(start, keys) || depthOf(start) >= MAX_DEPTH) start = baseOf(start);
  const base = await openModel(start);
  return adapt(base, start, posts, options).finally(() => base.close());
}

function isRepeatedBy(bytes: Uint8Array, keys: Set<number>): boolean {
  const { kind, sections, labels } = readStoredModel(bytes);
  if (kind !== ADAPTED) return false;
  const learned = [...readHeldOut(sections, labels.length).keys()];
  return learned.filter((key) => keys.has(key)).length >= learned.length / 2;
}

function depthOf(bytes: Uint8Array): number {
  const base = baseOf(bytes);
  return base === bytes ? 0 : 1 + depthOf(base);
}
