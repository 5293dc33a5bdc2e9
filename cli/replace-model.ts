import { evidenceOf, tallyOf } from "../lib/evaluation/promotion";
import { InputError } from "../lib/errors";
import { CorpusBuilder } from "../lib/features/corpus";
import { featuresOf } from "../lib/features/featurize";
import { counted, formatCount } from "../lib/format/numbers";
import { printable } from "../lib/format/printable";
import { openModel } from "../lib/model-store/model-files";
import { embedAndTrain } from "../lib/model-store/training";
import { inputOf } from "../lib/models/input";
import type { Model } from "../lib/models/model";
import type { TrainOptions } from "../lib/models/train-options";
import { Catalogue } from "../lib/pipeline/broadcast/catalogue";
import { downloadModel } from "../lib/pipeline/broadcast/download";
import { hasSameLabels } from "../lib/pipeline/broadcast/standings";
import { distinctReviews } from "../lib/pipeline/feedback/accuracy";
import { FeedbackView, hasFeedback, type Labelled } from "../lib/pipeline/feedback/view";
import { CLEAR_LINE } from "../lib/process/progress";
import type { PostSource } from "../lib/sources/source";
import type { Transport } from "../lib/stream/transport";
import { confirmAtTerminal } from "./confirm";

/** The latest reviews tell enough, and a transformer answers these in seconds. */
const MAX_REVIEWS = 1000;
/** Odds of three to one that a model is worse are reason enough to ask. */
const EVIDENCE_OF_HARM = 3;
/** A corpus up to this size is also trained here, to be tried on the reviews before it is sealed. */
const MAX_TRIED_ROWS = 20_000;
/** With no reviews to go by, a corpus is suspect if it is this small and the active model learned from ten times as much. */
const FEW_ROWS = 1000;

/** A model that is about to replace the active one. */
interface Replacement {
  labels: readonly string[];
  /** Of a corpus. */
  rows?: number;
  /** Called only if there are reviews to try it on. Undefined when it cannot be had yet. */
  bytes(): Promise<Uint8Array | undefined>;
}

/**
 * Says what speaks against a replacement. At a terminal it then asks, and gives false for a no: the model is to be only
 * a candidate. A script is warned, and goes on as it always did.
 */
export async function mayReplace(
  transport: Transport,
  catalogue: Catalogue,
  replacement: Replacement,
  signal: AbortSignal = new AbortController().signal,
): Promise<boolean> {
  const objections = await objectionsTo(transport, catalogue, replacement);
  if (objections.length === 0) return true;
  for (const objection of objections) warn(objection);
  const confirm = confirmAtTerminal(signal);
  if (confirm !== undefined) return confirm("Replace the active model? If not, the new one becomes a candidate.");
  console.error(
    `It is activated all the same. --candidate would not activate it, and \`undertone models activate ${catalogue.history()[0]}\` goes back.`,
  );
  return true;
}

/** Passes a corpus through, and once it has ended says whether its model is to be only a candidate. */
export function checkCorpus(
  posts: PostSource,
  options: TrainOptions,
  signal: AbortSignal,
): { source: PostSource; isCandidate(transport: Transport): Promise<boolean> } {
  const labels = new Set<string>();
  const kept: { text: string; label: string }[] = [];
  let rows = 0;

  async function* source(): PostSource {
    for await (const batch of posts) {
      for (const { text, label } of batch.posts) {
        if (label === null) continue;
        labels.add(label);
        if (++rows <= MAX_TRIED_ROWS) kept.push({ text, label });
      }
      if (rows > MAX_TRIED_ROWS) kept.length = 0;
      yield batch;
    }
  }

  async function bytes(): Promise<Uint8Array | undefined> {
    if (rows > MAX_TRIED_ROWS) return undefined;
    const corpus = new CorpusBuilder();
    for (const { text, label } of kept) corpus.add(featuresOf(text), label, text);
    return (await embedAndTrain(corpus.finish(), options)).bytes;
  }

  async function isCandidate(transport: Transport): Promise<boolean> {
    // A program that may write only to `training` could always send a corpus.
    const catalogue = await Catalogue.read(transport).catch(() => undefined);
    if (catalogue === undefined) return false;
    return !(await mayReplace(transport, catalogue, { labels: [...labels], rows, bytes }, signal));
  }

  return { source: source(), isCandidate };
}

async function objectionsTo(transport: Transport, catalogue: Catalogue, replacement: Replacement): Promise<string[]> {
  const active = catalogue.active();
  if (active === undefined) return [];
  const { labels, rows = Infinity } = replacement;
  const objections: string[] = [];
  if (!hasSameLabels(labels, active.labels)) {
    const [own, former] = [labels, active.labels].map((names) => names.toSorted().slice(0, 12).join(", "));
    objections.push(`The new model has other labels (${own}) than the active one (${former}).`);
  }
  const learned = active.base === null ? [] : active.seen;
  const reviews = hasFeedback(transport) ? distinctReviews(await FeedbackView.read(transport), learned) : [];
  if (reviews.length > 0) {
    objections.push(...(await compare(transport, catalogue, replacement, reviews.slice(-MAX_REVIEWS))));
  }
  if (rows < FEW_ROWS && active.trainedOn >= 10 * rows) {
    objections.push(
      `The new model learns from ${counted(rows, "post")} alone, and the active one learned from ` +
        `${formatCount(active.trainedOn)}. To teach the active model a few labels, use \`undertone feedback\`.`,
    );
  }
  return objections;
}

async function compare(
  transport: Transport,
  catalogue: Catalogue,
  replacement: Replacement,
  reviews: Labelled[],
): Promise<string[]> {
  try {
    const bytes = await replacement.bytes();
    if (bytes === undefined) return ["The corpus is too large to be tried on the reviews before it is sealed."];
    const serving = await labelsOf(await downloadModel(transport, catalogue, catalogue.history()[0]), reviews);
    const candidate = await labelsOf(await openModel(bytes), reviews);
    const { right, wins, losses } = tallyOf(
      reviews.map(({ label }, at) => ({ truth: label, serving: serving[at], candidate: candidate[at] })),
    );
    if (evidenceOf({ wins: losses, losses: wins }) < EVIDENCE_OF_HARM) return [];
    const [own, former] = [right, right - wins + losses].map((count) => Math.round((100 * count) / reviews.length));
    return [`The new model is worse on ${counted(reviews.length, "review")}: ${own}% right, against ${former}%.`];
  } catch (error) {
    // An active model that cannot be used is the very reason to replace it, and the builder reports a bad corpus.
    if (error instanceof InputError) return [];
    throw error;
  }
}

async function labelsOf(model: Model, reviews: Labelled[]): Promise<string[]> {
  const verdicts = await model.classifyMany(reviews.map(inputOf)).finally(() => model.close());
  return verdicts.map(({ label }, at) => model.heldOutLabel?.(reviews[at].text) ?? label);
}

function warn(objection: string): void {
  console.error(`${process.stderr.isTTY ? CLEAR_LINE : ""}Warning: ${printable(objection)}`);
}
