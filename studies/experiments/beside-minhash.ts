import { formatCount } from "../../lib/format/numbers";
import { PUBLISHED_K } from "../../lib/models/published";
import { neighbourTasks } from "../corpora/tasks";
import { DEFAULT_NAME, measure, type Measurement } from "../measuring/measure";
import { heading, paragraph, table, type Cell } from "../report/blocks";
import { compared } from "../report/wording";
import type { Findings, StudyContext } from "../study";
import { ACCURACY_COLUMNS, accuracyCells, measureMinhash } from "./minhash";

/** Of the classifier of Nodarakis et al. */
export const VARIANTS = [
  { name: "Bloom", options: { preset: "nodarakis-bloom" } },
  { name: "no Bloom", options: { preset: "nodarakis" } },
];

export async function besideMinhash(context: StudyContext): Promise<Findings> {
  const rows: Cell[][] = [];
  const [sentences, descriptions]: string[][] = [[], []];
  for (const task of await neighbourTasks(context)) {
    const { runs, standard } = await measureMinhash(context, task, [128]);
    const own: (Measurement & { name: string })[] = [];
    for (const { name, options } of VARIANTS) {
      const trial = { splits: [task], options, ks: PUBLISHED_K };
      own.push({ name: `The paper's, ${name}`, ...(await measure(context, `${task.name}, knn, ${name}`, trial)) });
    }
    const all = [
      ...own,
      ...runs.map((run) => ({ ...run, name: `MinHash: ${run.name}` })),
      { ...standard, name: DEFAULT_NAME },
    ];
    rows.push(
      ...all.map(({ name, evaluations }, at) => [at === 0 ? task.name : "", name, ...accuracyCells(evaluations)]),
    );
    descriptions.push(
      `${task.name}: ${formatCount(task.training.rowCount)} posts of ${task.dataset.name} and ${formatCount(task.heldOut.rowCount)} queries`,
    );
    sentences.push(
      `With ${task.name}, ${compared("the paper's classifier at the least k", own[1].evaluations[0], DEFAULT_NAME, standard.evaluations[0])}`,
    );
  }
  const columns = ["Task", "Model", ...ACCURACY_COLUMNS];
  const caption = `Accuracy on the MinHash tasks (${descriptions.join("; ")}). MinHash has 128 tables.`;
  const blocks = [
    heading("Beside the MinHash models"),
    table("beside-minhash", caption, columns, rows),
    paragraph(...sentences),
  ];
  return { summary: sentences[0], blocks };
}
