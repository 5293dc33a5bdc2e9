import { InputError } from "../../errors";
import type { Model } from "../../models/model";
import { collectGarbage } from "../../process/heap";
import { followTopic } from "../../stream/reading";
import type { ServiceContext } from "../service";
import type { Subscription } from "../../stream/transport";
import { Catalogue } from "./catalogue";
import { downloadModel } from "./download";

/** Long enough for the batches that began with the former model to finish. */
const RELEASE_DELAY_MS = 1500;

export interface ModelEvents {
  /** Opens each model before it takes over, and refuses one that cannot run. Otherwise its first batch opens it. */
  opens?: boolean;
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
    const former = current;
    try {
      const model = await downloadModel(transport, catalogue, id);
      if (events.opens) await model.open();
      current = model;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.error({ model: id, cause: error.message, keeping: current?.id }, "refused a model");
      events.onRejected?.();
      return false;
    }
    log.info({ model: id, kind: current.kind, bytes: current.size }, "loaded a model");
    events.onModel?.(current);
    await former?.close();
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
  return {
    failed: following.failed,
    current: () => current,
    async stop() {
      await following.stop();
      await current?.close();
    },
  };
}
