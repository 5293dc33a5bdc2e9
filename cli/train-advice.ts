import { seededRandom } from "../lib/arrays/random";
import { InputError } from "../lib/errors";
import { detach } from "../lib/format/clip";
import { formatPercent } from "../lib/format/numbers";
import { readModel } from "../lib/model-store/model-files";
import type { LabelledText } from "../lib/models/adapted/adapt";
import { inputOf } from "../lib/models/input";
import { bestOf } from "../lib/models/shares";
import type { TrainReport } from "../lib/models/train";
import type { PostSource } from "../lib/sources/source";

/** The bundled ones, which need no download. */
const READY_MADE = ["starter", "compact"];
/** In a file of up to this many posts, they are exactly the validation rows. In a larger one, they are a sample. */
const SAMPLE_SIZE = 4000;

/** Passes the posts on, and keeps an even sample of the labelled ones. */
export async function* sampling(source: PostSource, sample: LabelledText[]): PostSource {
  const random = seededRandom(1);
  let seen = 0;
  for await (const batch of source) {
    for (const post of batch.posts) {
      if (post.label === null) continue;
      const place = ++seen <= SAMPLE_SIZE ? seen - 1 : Math.floor(random() * seen);
      if (place < SAMPLE_SIZE) sample[place] = { text: detach(post.text), label: post.label };
    }
    yield batch;
  }
}

/** Names `--from` when the trained model is no better than a ready-made one. */
export async function adviseOnReadyMade(
  { validation, classes }: TrainReport,
  sample: LabelledText[],
): Promise<string | undefined> {
  if (validation === null || sample.length === 0) return undefined;
  const labels = classes.map(({ label }) => label);
  let best = { name: "", accuracy: -1 };
  for (const name of READY_MADE) {
    const accuracy = await accuracyOf(name, labels, sample);
    if (accuracy !== undefined && accuracy > best.accuracy) best = { name, accuracy };
  }
  if (best.accuracy < validation.accuracy) return undefined;
  return (
    `This model is no better than the ready-made ${best.name}, which gets ${formatPercent(best.accuracy)} of these posts ` +
    `right, against ${formatPercent(validation.accuracy)}. To build on that one, train with --from ${best.name}.`
  );
}

/** It may choose only among `labels`, as the trained model does. Undefined if it lacks one of them. */
async function accuracyOf(name: string, labels: string[], posts: LabelledText[]): Promise<number | undefined> {
  // A file of the user's may have taken the name, and that must not fail a training that is done.
  const model = await readModel(name).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  const places = labels.map((label) => model?.labels.indexOf(label) ?? -1);
  if (!model?.isSynchronous || places.includes(-1)) return void (await model?.close());
  const isRight = (post: LabelledText): boolean => {
    const { label, scores } = model.classify(inputOf(post));
    return post.label === (labels.includes(label) ? label : labels[bestOf(places.map((place) => scores[place]))]);
  };
  return posts.filter(isRight).length / posts.length;
}
