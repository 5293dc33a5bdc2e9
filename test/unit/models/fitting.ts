import { seededRandom } from "../../../lib/arrays/random";
import { SectionReader, type Sections } from "../../../lib/arrays/sections";
import { CorpusBuilder, type Corpus } from "../../../lib/features/corpus";
import { featuresOf } from "../../../lib/features/featurize";
import { kindNamed } from "../../../lib/models/kinds";
import type { ModelKindName } from "../../../lib/models/model";
import { scoreShares } from "../../../lib/models/shares";
import { settle } from "../../../lib/models/train";
import type { TrainOptions } from "../../../lib/models/train-options";
import { fitterOf } from "../../../lib/models/validation";

export type Row = [label: string, text: string];

export function corpusOf(rows: Row[]) {
  const builder = new CorpusBuilder();
  for (const [label, text] of rows) builder.add(featuresOf(text), label, text);
  return builder.finish();
}

/** Posts of five words that any label may use, and two that mostly belong to the post's own label. */
export function noisyRows(count: number, labels: string[]): Row[] {
  const random = seededRandom(7);
  const pick = (limit: number) => Math.floor(random() * limit);
  return Array.from({ length: count }, (_, row) => {
    const label = row % labels.length;
    const cue = () => `cue${random() < 0.85 ? label : pick(labels.length)}x${pick(8)}`;
    return [labels[label], [cue(), ...Array.from({ length: 5 }, () => `word${pick(60)}`), cue()].join(" ")];
  });
}

/** One fit, with no tuning and no calibration, on a corpus of any size. */
export async function fitted(corpus: Corpus, options: TrainOptions & { kind: ModelKindName }) {
  const kind = kindNamed(options.kind);
  const settings = settle(corpus, options, {});
  const sections = await fitterOf(kind, corpus)(settings, () => undefined);
  const open = (changes: Sections = {}) =>
    kind.open({ labels: corpus.labels, settings, sections: new SectionReader({ ...sections, ...changes }) });
  const scorer = open();
  function sharesOf(text: string) {
    const shares = new Float64Array(corpus.labels.length);
    return scoreShares(scorer, featuresOf(text), shares) ? [...shares] : undefined;
  }
  return { sections, scorer, open, sharesOf };
}

export function closeTo(values: number[], digits = 5) {
  return values.map((value) => expect.closeTo(value, digits));
}
