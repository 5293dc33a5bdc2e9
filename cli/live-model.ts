import { messageOf } from "../lib/errors";
import { MULTILINGUAL, readCheckedModel } from "../lib/model-store/model-files";

/** The model that was named. With none, the multilingual one, or the starter if that cannot be had. */
export async function liveModel(name: string | undefined, signal: AbortSignal): Promise<Uint8Array> {
  try {
    return (await readCheckedModel(name ?? MULTILINGUAL, { signal })).bytes;
  } catch (error) {
    if (name !== undefined || signal.aborted) throw error;
    console.error(`${messageOf(error)}\nUsing the starter model instead, which knows only English.`);
    return (await readCheckedModel()).bytes;
  }
}

export function sayOutrun(seconds: number): void {
  console.error(
    `The feed outruns the model: predictions are ${seconds} s behind. ` +
      "Narrow the feed with --lang or --match, or use --model starter, which is far faster.",
  );
}
