import { featuresOf } from "../lib/features/featurize";
import { Vectorizer } from "../lib/features/vectorizer";
import { defaultModelName } from "../lib/model-store/model-files";
import { readStoredModel } from "../lib/models/load";
import { TokenKind } from "../lib/text/tokens";

const POSTS_READ = 500;
const MIN_WORDS = 20;
/** The starter knows over nine words in ten of English tweets, and under half of French, German or Spanish ones. */
const FEW = 0.7;

/** Looks at a file's first posts, and says once if the starter model knows few of their words. */
export function vocabularyHint(starter: Uint8Array): (posts: { text: string }[]) => void {
  // Whoever set UNDERTONE_MODEL has chosen a model, and these may be its bytes.
  if (defaultModelName() !== undefined) return () => undefined;
  const { settings, sections } = readStoredModel(starter);
  const vectorizer = new Vectorizer({ ...settings, features: ["words"] }, sections);
  let known = 0;
  let words = 0;
  let isSettled = false;
  return (posts) => {
    if (isSettled) return;
    for (const { text } of posts.slice(0, POSTS_READ)) {
      const features = featuresOf(text);
      const hashes = features.hashes.filter((_, at) => features.kinds[at] === TokenKind.word);
      const { size } = vectorizer.vectorize({
        ...features,
        hashes,
        kinds: new Uint8Array(hashes.length).fill(TokenKind.word),
      });
      known += size;
      words += size + vectorizer.unknownCount;
    }
    isSettled = words >= MIN_WORDS;
    if (!isSettled || known / words >= FEW) return;
    process.stderr.write(
      `The starter model is for English, and knows only ${Math.round((100 * known) / words)}% of these words. Try --model compact.\n`,
    );
  };
}
