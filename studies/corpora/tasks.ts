import { InputError } from "../../lib/errors";
import { formatCount } from "../../lib/format/numbers";
import { holdOut, type Split } from "../../lib/models/split";
import { checkCorpus } from "../../lib/models/train";
import { NEUTRAL, type Post } from "../../lib/post";
import { listed } from "../report/wording";
import type { StudyContext } from "../study";
import type { Dataset } from "./datasets";
import { corpusOf, cutDown, draw } from "./draw";

/** Posts to learn from and posts to be scored on. */
export interface Task extends Split {
  name: string;
  /** Says which posts these are, and how many. */
  description: string;
  dataset: Dataset;
}

interface TaskOptions {
  /** Held out, where the data set has no test file. */
  testShare: number;
  trainingPosts?: number;
  testPosts?: number;
  keep?(post: Post): boolean;
}

export async function taskOf(context: StudyContext, dataset: Dataset, options: TaskOptions): Promise<Task> {
  const { testShare, trainingPosts = Infinity, testPosts = Infinity, keep = () => true } = options;
  const { seed } = context;
  const { posts, total } = await draw(context, dataset.train);
  const tests = dataset.test && (await draw(context, dataset.test));
  const corpus = corpusOf(posts.filter(keep).slice(0, tests ? trainingPosts : Infinity));
  checkCorpus(corpus);
  const split = tests
    ? { training: corpus, heldOut: corpusOf(tests.posts.filter(keep).slice(0, testPosts)) }
    : holdOut(corpus, testShare, seed);
  const training = cutDown(split.training, trainingPosts, seed);
  const heldOut = cutDown(split.heldOut, testPosts, seed);
  if (heldOut.rowCount === 0) throw new InputError("There are no labelled posts to test on. Check --test.");
  const testing = tests ? `of the ${formatCount(tests.total)} in its test file` : "others that were held out";
  const isShare = training.rowCount < split.training.rowCount || posts.length < total || posts.length > trainingPosts;
  const description =
    `The data is ${dataset.credit}, with the labels ${listed(corpus.labels)}. Of its ${formatCount(total)} posts, ` +
    `${isShare ? "a seeded sample of " : ""}${formatCount(training.rowCount)} train the models, which are scored on ` +
    `${formatCount(heldOut.rowCount)} ${testing}.${isShare ? " The flag --all-data trains on all of them." : ""}`;
  return { name: dataset.name, description, dataset, training, heldOut };
}

/** The tasks that `minhash` and `nodarakis` share: without neutral posts, and with them, as far as the data has both. */
export function neighbourTasks(context: StudyContext): Promise<Task[]> {
  const { datasets, sizes, steps } = context;
  return steps.once("neighbour tasks", async () => {
    const tasks: Task[] = [];
    async function add(dataset: Dataset, options: Partial<TaskOptions>): Promise<void> {
      const task = await taskOf(context, dataset, { testShare: 0.2, testPosts: sizes.queries, ...options });
      tasks.push({ ...task, name: `${task.training.labels.length} classes` });
    }
    const labelsOf = async ({ train }: Dataset): Promise<Set<string>> =>
      new Set((await draw(context, train)).posts.flatMap(({ label }) => label ?? []));
    const [two, three] = [await datasets.find("sentiment140"), await datasets.find("semeval")];
    const hasSpareNeutral = (labels: Set<string>): boolean => labels.has(NEUTRAL) && labels.size > 2;
    const keep = hasSpareNeutral(await labelsOf(two)) ? ({ label }: Post) => label !== NEUTRAL : undefined;
    await add(two, { trainingPosts: sizes.neighbourPosts.two, keep });
    if (hasSpareNeutral(await labelsOf(three))) await add(three, { trainingPosts: sizes.neighbourPosts.three });
    return tasks;
  });
}
