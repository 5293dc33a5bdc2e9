import type { SectionReader, Sections } from "../arrays/sections";
import type { FeatureBag } from "./feature-bag";
import type { Features } from "./features";
import type { Recipe } from "./recipe";

/** Adds one group's features of a post to the bag, each as a well-mixed 32-bit id. */
export type Extract = (post: Features, bag: FeatureBag) => void;

export interface FeatureGroup {
  /** Even gibberish has features of such a group, so they alone do not make a post known. */
  auxiliary?: boolean;
  /** Learns what the group needs from the training posts, which can be walked more than once. */
  fit?(posts: Iterable<Features>, recipe: Recipe): Sections;
  open(recipe: Recipe, sections: SectionReader): Extract;
}
