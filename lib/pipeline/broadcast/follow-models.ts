import { InputError, messageOf } from "../../errors";
import { inputOf } from "../../models/input";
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
  onModel?(model: Model): void;
  onRejected?(): void;
}

export interface FollowedModels extends Subscription {
  catalogue: Catalogue;
  current(): Model | undefined;
  /** The active model's id, if it was refused. */
  refused(): string | null;
}

/** Keeps the active model at hand. One that cannot be used is refused with the reason, and the last good one stays. */
export async function followModels(
  { transport, log }: ServiceContext,
  events: ModelEvents = {},
): Promise<FollowedModels> {
  const catalogue = await Catalogue.read(transport);
  let current: Model | undefined;
  let followedOffset = -1;
  let refused: string | null = null;

  async function tryModel(id: string): Promise<boolean> {
    const former = current;
    try {
      current = await tested(await downloadModel(transport, catalogue, id));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.error({ model: id, cause: error.message, keeping: current?.id }, "refused a model");
      if (id === catalogue.activation?.model) refused = id;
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
    refused = null;
    for (const id of catalogue.history()) if (id === current?.id || (await tryModel(id))) break;
    setTimeout(collectGarbage, RELEASE_DELAY_MS).unref();
  }

  await followActivation();
  const following = await followTopic(transport, "models", { from: [catalogue.position] }, async (batch) => {
    if (batch.rewound) {
      catalogue.clear();
      followedOffset = -1;
      await catalogue.catchUp(transport);
    }
    await catalogue.add(batch.records.filter(({ offset }) => offset >= catalogue.position));
    await followActivation();
  });
  return {
    failed: following.failed,
    catalogue,
    current: () => current,
    refused: () => refused,
    async stop() {
      await following.stop();
      await current?.close();
    },
  };
}

/** Opens a model and has it answer a post, since a transformer may load and still not run. */
async function tested(model: Model): Promise<Model> {
  try {
    await model.open();
    await model.classifyMany([inputOf({ text: "a first post" })]);
    return model;
  } catch (error) {
    await model.close();
    throw new InputError(messageOf(error));
  }
}
