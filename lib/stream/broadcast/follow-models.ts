import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { InputError } from "../../errors";
import type { Model } from "../../models/model";
import { followTopic } from "../reading";
import type { ServiceContext } from "../service";
import type { Subscription } from "../transport";
import { Catalogue } from "./catalogue";
import { downloadModel } from "./download";

/** Long enough for the batches that began with the former model to finish. */
const RELEASE_DELAY_MS = 1500;

export interface ModelEvents {
  onModel?(model: Model): void;
  onRejected?(): void;
}

/** Keeps the active model at hand. One that cannot be used is refused with the reason, and the last good one stays. */
export async function followModels(
  { transport, log }: ServiceContext,
  events: ModelEvents = {},
): Promise<Subscription & { current(): Model | undefined }> {
  const catalogue = await Catalogue.read(transport);
  let current: Model | undefined;
  let followedOffset = -1;

  async function tryModel(id: string): Promise<boolean> {
    try {
      current = await downloadModel(transport, catalogue, id);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.error({ model: id, cause: error.message, keeping: current?.id }, "refused a model");
      events.onRejected?.();
      return false;
    }
    log.info({ model: id, kind: current.kind, bytes: current.size }, "loaded a model");
    events.onModel?.(current);
    return true;
  }

  /** A member that has no model yet falls back on those that were active before, as the others did. */
  async function followActivation(): Promise<void> {
    if (catalogue.activationOffset === followedOffset) return;
    followedOffset = catalogue.activationOffset;
    for (const id of catalogue.history()) if (id === current?.id || (await tryModel(id))) break;
    setTimeout(collectGarbage, RELEASE_DELAY_MS).unref();
  }

  await followActivation();
  const following = await followTopic(transport, "models", { from: [catalogue.position] }, async ({ records }) => {
    await catalogue.add(records);
    await followActivation();
  });
  return { ...following, current: () => current };
}

/** A quiet process may not collect for hours, and would hold a replaced model's memory until then. */
function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  (runInNewContext("gc") as () => void)();
}
