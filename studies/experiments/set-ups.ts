import { formatCount } from "../../lib/format/numbers";
import { holdOut } from "../../lib/models/split";
import { checkCorpus } from "../../lib/models/train";
import { POSITIVE } from "../../lib/post";
import { filterPosts } from "../../lib/sources/filter";
import { labelPosts } from "../../lib/sources/label-by";
import { sortByDate } from "../../lib/sources/sort-by-date";
import type { Dataset } from "../corpora/datasets";
import { collect, corpusOf, draw, sourceOf } from "../corpora/draw";
import { taskOf, type Task } from "../corpora/tasks";
import { heading, main, paragraph, type Block } from "../report/blocks";
import { listed, percent } from "../report/wording";
import type { Findings, Study, StudyContext } from "../study";
import { compareKinds, type Comparison } from "./comparison";

const TWO_SOURCES_TEST_SHARE = 0.2;

export const hashing1000: Study = {
  title: "A thousand hashed features",
  async run(context) {
    const found = await context.datasets.find("sentiment140");
    // The study splits the training file, and has no use for a test file of Sentiment140's.
    const task = await taskOf(context, found.origin === "own" ? found : { ...found, test: undefined }, {
      testShare: 0.3,
    });
    const published: Comparison["published"] = { bayes: [0.68], boosted: [0.71] };
    return introduce(await compareWhole(context, "hashing-1000", task, published), task, [
      "The study hashes Sentiment140's words into 1,000 buckets, weighs them by IDF, and splits it 70/30. Three folds",
      "choose, by AUC, among three types of naive Bayes and four sizes of boosted trees.",
    ]);
  },
};

export const peru: Study = {
  title: "Spanish tweets from Peru",
  async run(context) {
    const task = await taskOf(context, await context.datasets.find("peru"), { testShare: 0.3 });
    const findings = await compareWhole(context, "peru", task, { linear: [0.8351] });
    const { labels, perClass } = findings.models[0].evaluation;
    if (labels.includes(POSITIVE)) {
      const { precision, recall } = perClass[POSITIVE];
      const ours = `For the positive class, ours are ${percent(precision)} and ${percent(recall)}.`;
      findings.blocks.push(paragraph("The study gives a precision of 82.30% and a recall of 89.28%.", ours));
    }
    return introduce(findings, task, [
      "The study folds accents, removes Spanish stop words, hashes the rest, and fits a logistic regression for 10",
      "iterations with a penalty of 0.01. It splits peru-2018 70/30.",
    ]);
  },
};

export const threeClass: Study = {
  title: "Three classes on a small vocabulary",
  async run(context) {
    const task = await taskOf(context, await context.datasets.find("twitter"), { testShare: 0.2 });
    const published: Comparison["published"] = { linear: [0.845], bayes: [0.762], forest: [0.44] };
    return introduce(await compareWhole(context, "three-class", task, published), task, [
      "The study removes stop words and digits, counts the 6,000 commonest words that occur in 5 posts or more, and",
      "splits india-2019's tweets 80/20. Its authors had all 162,980 of them, and our copy is a small part.",
    ]);
  },
};

export const twoSources: Study = {
  title: "Twitter, Reddit and both",
  async run(context) {
    const sources = await context.datasets.findAll("twitter", "reddit");
    const groups = [...sources.map((source) => [source]), ...(sources.length > 1 ? [sources] : [])];
    const published: Comparison["published"] = { linear: [0.72, 0.79], bayes: [0.6, 0.69], forest: [0.27] };
    const setUp = paragraph(
      "The study removes repeats, sorts posts by date, labels them with a lexicon, and weighs words by TF-IDF. Five folds",
      "tune an elastic net, naive Bayes and a random forest. The authors' posts are not public, and their lexicon is not",
      "Undertone's, so the figures need not agree. Accuracy here is agreement with the lexicon. Undertone's default is held to",
      "words and 2-grams, because with its lexicon features it would only read the labels back.",
    );
    const blocks: Block[] = [main(setUp)];
    let summary = "";
    for (const [place, group] of groups.entries()) {
      const task = await lexiconTask(context, group);
      const comparison = { id: `source-${place + 1}`, preset: "two-sources", task, published };
      const findings = await compareKinds(context, {
        ...comparison,
        gridPosts: context.sizes.elasticNetPosts,
        defaultOptions: { features: ["words", "ngrams"] },
      });
      blocks.push(heading(task.name), ...findings.blocks);
      summary = `${findings.summary} The labels are a lexicon's.`;
    }
    return { summary, blocks };
  },
};

function compareWhole(
  context: StudyContext,
  preset: string,
  task: Task,
  published: Comparison["published"],
): ReturnType<typeof compareKinds> {
  return compareKinds(context, { id: "split", preset, task, published, gridPosts: context.sizes.gridPosts });
}

function introduce({ summary, blocks }: Findings, { dataset }: Task, sentences: string[]): Findings {
  const caveat =
    dataset.origin === "public" ? "" : "This run's data is not the authors', so the figures need not agree.";
  return { summary, blocks: [main(paragraph(...sentences, caveat)), ...blocks] };
}

/** Where every post has a date, the latest are the test posts. */
async function lexiconTask(context: StudyContext, datasets: Dataset[]): Promise<Task> {
  const drawn = await Promise.all(datasets.map(({ train }) => draw(context, train)));
  const total = drawn.reduce((sum, part) => sum + part.total, 0);
  const given = drawn.flatMap(({ posts }) => posts.slice(0, context.sizes.postsPerSource));
  const posts = await collect(labelPosts(sortByDate(filterPosts(sourceOf(given), { dedupe: true })), "lexicon"));
  const isDated = posts.every(({ createdAt }) => createdAt !== null);
  const cut = Math.floor(posts.length * (1 - TWO_SOURCES_TEST_SHARE));
  const split = isDated
    ? { training: corpusOf(posts.slice(0, cut)), heldOut: corpusOf(posts.slice(cut)) }
    : holdOut(corpusOf(posts), TWO_SOURCES_TEST_SHARE, context.seed);
  checkCorpus(split.training);
  const sample =
    given.length < total
      ? `a seeded sample of ${formatCount(given.length)} (--all-data takes all) leaves`
      : "there remain";
  const description =
    `The data is ${listed(datasets.map(({ name, credit }) => (datasets.length > 1 ? name : credit)))}, labelled anew. ` +
    `Of ${formatCount(total)} posts, ${sample} ${formatCount(posts.length)} without repeats. ${formatCount(split.training.rowCount)} train the models, ` +
    `which are scored on ${isDated ? "the latest" : "a seeded"} ${formatCount(split.heldOut.rowCount)}${isDated ? "" : ", as there are no dates to sort by"}.`;
  return { ...split, name: datasets.length > 1 ? "both sources" : datasets[0].name, description, dataset: datasets[0] };
}
