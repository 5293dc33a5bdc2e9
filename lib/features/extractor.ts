import { mix } from "../arrays/mix";
import { SectionReader, type Sections } from "../arrays/sections";
import { bloomCode } from "./bloom";
import { featuresAt, type Corpus } from "./corpus";
import { FeatureBag } from "./feature-bag";
import type { Features } from "./features";
import type { Extract } from "./group";
import { GROUPS } from "./groups";
import type { Recipe } from "./recipe";
import { openSelection, selectionSections } from "./selection";

type Code = (id: number) => number;

/** An encoding says which features are the same one: it maps an id to a well-mixed code, or leaves it as it is. */
export const CODES: Record<Recipe["featureEncoding"], (recipe: Recipe) => Code | undefined> = {
  vocabulary: () => undefined,
  hashing:
    ({ buckets }) =>
    (id) =>
      mix((mix(id) >>> 0) % buckets),
  bloom: bloomCode,
};

/** Learns what the recipe's groups need before they can read a post. */
export function fitExtractor(corpus: Corpus, recipe: Recipe): Sections {
  const sections = selectionSections(recipe);
  const select = openSelection(recipe, new SectionReader(sections));
  const posts = {
    *[Symbol.iterator]() {
      for (let row = 0; row < corpus.rowCount; row++) yield select(featuresAt(corpus, row));
    },
  };
  return Object.assign(sections, ...recipe.features.map((name) => GROUPS[name].fit?.(posts, recipe))) as Sections;
}

/** The first half of a recipe: from a post to the ids of its features. */
export class Extractor {
  /** How many features at the start of the last bag can make its post known. */
  decisiveCount = 0;
  private readonly bag = new FeatureBag();
  private readonly select: (features: Features) => Features;
  private readonly decisive: Extract[];
  private readonly auxiliary: Extract[];
  private readonly code: Code | undefined;

  constructor(recipe: Recipe, sections: SectionReader) {
    const groups = recipe.features.map((name) => GROUPS[name]);
    const auxiliary = groups.every((group) => group.auxiliary) ? [] : groups.filter((group) => group.auxiliary);
    this.select = openSelection(recipe, sections);
    this.decisive = groups.filter((group) => !auxiliary.includes(group)).map((group) => group.open(recipe, sections));
    this.auxiliary = auxiliary.map((group) => group.open(recipe, sections));
    this.code = CODES[recipe.featureEncoding](recipe);
  }

  get hasAuxiliary(): boolean {
    return this.auxiliary.length > 0;
  }

  /** The bag is reused by the next call. */
  extract(features: Features): FeatureBag {
    const { bag } = this;
    const post = this.select(features);
    bag.clear();
    for (const extract of this.decisive) extract(post, bag);
    this.decisiveCount = bag.size;
    for (const extract of this.auxiliary) extract(post, bag);
    if (this.code !== undefined) bag.recode(this.code);
    return bag;
  }
}
