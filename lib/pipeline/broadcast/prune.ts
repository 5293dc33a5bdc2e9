import type { Transport } from "../../stream/transport";
import { manifestKey, type Catalogue } from "./catalogue";
import { readClassifiers } from "./uptake";

const ORPHAN_AGE_MS = 3_600_000;
/** Of the builder's candidates and of people's, each. Candidates never take the place of a model to roll back to. */
const KEPT_CANDIDATES = 3;

/** The keys of the models that the topic need no longer keep, and of chunks whose publisher died. */
export async function keysToPrune(
  transport: Transport,
  catalogue: Catalogue,
  justPublished: string,
  keepModels: number,
): Promise<string[]> {
  const candidates = catalogue.candidates();
  const newest = (isLearned: boolean): string[] =>
    candidates
      .filter(({ base }) => (base !== null) === isLearned)
      .slice(0, KEPT_CANDIDATES)
      .map(({ model }) => model);
  const onTrial = candidates.filter(({ model, base }) => {
    return base !== null && catalogue.standings()?.trials.some((trial) => trial.model === model);
  });
  const formerlyActive = catalogue.history().filter((model) => catalogue.manifestOf(model) !== undefined);
  const kept = new Set([
    justPublished,
    ...formerlyActive.slice(0, keepModels),
    // However many promotions followed it, a person can go back to the model that a person last chose.
    catalogue.activations().findLast(({ automatic }) => !automatic)?.model,
    ...[...newest(true), ...newest(false), ...onTrial.map(({ model }) => model)],
  ]);
  let unwanted = catalogue.models().filter(({ model }) => !kept.has(model));
  if (unwanted.length > 0) {
    // A classifier that refused the newer models still serves an older one, and needs it after a restart.
    const refusing = (await readClassifiers(transport)).filter(({ refused }) => refused !== null);
    unwanted = unwanted.filter(({ model }) => refusing.every((classifier) => classifier.model !== model));
  }
  return [
    ...unwanted.flatMap(({ model }) => [manifestKey(model), ...catalogue.chunksOf(model).map(({ key }) => key)]),
    ...catalogue.orphans(Date.now() - ORPHAN_AGE_MS),
  ];
}
