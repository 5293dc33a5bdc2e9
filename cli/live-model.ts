import { messageOf } from "../lib/errors";
import { MULTILINGUAL, readCheckedModel, type ModelOptions } from "../lib/runtime/model-files";

/** The model that was named. With none, the multilingual one, or the starter if that cannot be had. */
export async function liveModel(name: string | undefined, options: ModelOptions): Promise<Uint8Array> {
  try {
    return (await readCheckedModel(name ?? MULTILINGUAL, options)).bytes;
  } catch (error) {
    if (name !== undefined || options.signal?.aborted) throw error;
    console.error(`${messageOf(error)}\nUsing the starter model instead, which knows only English.`);
    return (await readCheckedModel()).bytes;
  }
}
