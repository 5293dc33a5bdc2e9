import { poolOf } from "../../../bench/trends/simulation";
import { seededRandom } from "../../../lib/arrays/random";
import { featuresOf } from "../../../lib/features/featurize";
import type { Watch } from "../../../lib/trends/watch";

const LABELS = ["negative", "neutral", "positive"];
const SYLLABLES = "ba de fi go hu ka le mi no pu ra se ti vo zu".split(" ");

/** Ten made-up words, with Zipf's frequencies over a vocabulary of 20,000. */
export function madeUpText(random: () => number) {
  const word = () => {
    const rank = Math.floor(20_000 ** random());
    return [...rank.toString(SYLLABLES.length)].map((digit) => SYLLABLES[parseInt(digit, SYLLABLES.length)]).join("");
  };
  return Array.from({ length: 10 }, word).join(" ");
}

/** Seeded posts with three even labels. One in ten names acme. */
export function madeUpPool(count: number, watches: Watch[]) {
  const random = seededRandom(17);
  const texts = Array.from({ length: count }, (_, at) => `${madeUpText(random)}${at % 10 === 0 ? " acme" : ""}`);
  return poolOf(
    texts.map((text, at) => ({ text, label: LABELS[at % 3], features: featuresOf(text) })),
    watches,
  );
}
