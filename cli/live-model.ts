import { messageOf } from "../lib/errors";
import { COMPACT_PATH, defaultModelName, MULTILINGUAL, readCheckedModel } from "../lib/model-store/model-files";

/** The model that was named. With none, the multilingual one, or the compact one if that cannot be had. */
export async function liveModel(given: string | undefined, signal: AbortSignal): Promise<Uint8Array> {
  const name = given ?? defaultModelName();
  try {
    return (await readCheckedModel(name ?? MULTILINGUAL, { signal })).bytes;
  } catch (error) {
    if (name !== undefined || signal.aborted) throw error;
    console.error(`${messageOf(error)}\nUsing the compact model instead, which is a little less accurate.`);
    return (await readCheckedModel(COMPACT_PATH)).bytes;
  }
}

export function sayOutrun(seconds: number): void {
  console.error(
    `The feed outruns the model: predictions are ${seconds} s behind. ` +
      "Narrow the feed with --lang or --match, or replace a transformer with --model compact, which is far faster.",
  );
}
