import { withRoom } from "../arrays/growing";
import { SectionReader } from "../arrays/sections";
import { assignColumns } from "./assign-columns";
import { featuresAt, type Corpus } from "./corpus";
import { CODES, Extractor, fitExtractor } from "./extractor";
import type { Recipe } from "./recipe";

/** What an encoding does to a corpus's features. */
export interface Collisions {
  /** How many different features the corpus has. */
  features: number;
  /** How many different codes they were given. */
  codes: number;
  /** How many features share their code with another. */
  colliding: number;
}

export function countCollisions(corpus: Corpus, recipe: Recipe): Collisions {
  const extractor = new Extractor(
    { ...recipe, featureEncoding: "vocabulary" },
    new SectionReader(fitExtractor(corpus, recipe)),
  );
  let found = new Int32Array(4096);
  let size = 0;
  for (let row = 0; row < corpus.rowCount; row++) {
    const bag = extractor.extract(featuresAt(corpus, row));
    found = withRoom(found, size + bag.size);
    for (let at = 0; at < bag.size; at++) found[size++] = bag.ids[at];
  }
  const { ids } = assignColumns(found.subarray(0, size));
  const code = CODES[recipe.featureEncoding](recipe);
  const { counts } = assignColumns(code === undefined ? ids : ids.map(code));
  const colliding = counts.reduce((sum, count) => sum + (count > 1 ? count : 0), 0);
  return { features: ids.length, codes: counts.length, colliding };
}
