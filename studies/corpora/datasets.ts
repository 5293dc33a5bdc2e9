import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { packagePath } from "../../lib/package-path";
import { DATASET_SETTINGS } from "../../lib/settings/dataset";
import { resolveSettings } from "../../lib/settings/setting";
import { findSentiment140 } from "../../lib/sources/datasets/sentiment140";
import { readPosts } from "../../lib/sources/files/read-posts";
import type { PostSource } from "../../lib/sources/source";

/** One side of a data set. */
export interface Part {
  /** Changes when the files do, or the way that they are read. */
  key: string;
  open(): PostSource;
}

export interface Dataset {
  name: string;
  /** The name, with who made it. */
  credit: string;
  origin: "public" | "own" | "sample";
  /** Why the bundled sample stands in. */
  notice?: string;
  train: Part;
  test?: Part;
}

export interface OwnData {
  train: string;
  test?: string;
  /** The flags that say how to read and filter the files. */
  reading: string;
  open(path: string, prefer: "train" | "test"): PostSource;
}

const INDIA = "Kaggle's Twitter and Reddit Sentimental analysis Dataset, labelled by TextBlob";

/** Name, credit, training files and test file, within the data folder. */
// prettier-ignore
const PUBLIC = {
  semeval: ["SemEval", "task 4A of 2013 to 2017, labelled by its annotators", ["semeval/train.tsv"], "semeval/test.tsv"],
  manual: ["Sentiment140's manual test set", "labelled by Go, Bhayani and Huang", ["sentiment140/testdata.manual.2009.06.14.csv"]],
  emoticons: ["emoticons-2011", "unlabelled tweets", ["emoticons-2011/negative_tweets.txt", "emoticons-2011/positive_tweets.txt"]],
  peru: ["peru-2018", "collected and labelled by Fernández Chambi", ["peru-2018/PeruARusia2018.csv"]],
  twitter: ["india-2019 Twitter", `the start of the file in ${INDIA}`, ["india-2019/Twitter_Data_small.csv"]],
  reddit: ["india-2019 Reddit", INDIA, ["india-2019/Reddit_Data.csv"]],
} satisfies Record<string, [string, string, string[], string?]>;

export type DatasetName = keyof typeof PUBLIC | "sentiment140";

/** Finds each data set once. The user's own data stands in for all of them, and the bundled sample for an absent one. */
export class Datasets {
  private readonly found = new Map<DatasetName, Promise<Dataset>>();

  constructor(
    private readonly flags: object,
    private readonly say: (line: string) => void,
    private readonly own?: OwnData,
  ) {}

  find(name: DatasetName): Promise<Dataset> {
    if (this.own !== undefined) return Promise.resolve(ownDataset(this.own));
    const dataset = this.found.get(name) ?? (name === "sentiment140" ? this.sentiment140() : this.inFolder(name));
    this.found.set(name, dataset);
    return dataset;
  }

  /** Each distinct one, with the notices of all that the sample stands in for. */
  async findAll(...names: DatasetName[]): Promise<Dataset[]> {
    const distinct = new Map<string, Dataset>();
    for (const name of names) {
      const dataset = await this.find(name);
      const earlier = distinct.get(dataset.train.key)?.notice;
      distinct.set(dataset.train.key, earlier ? { ...dataset, notice: `${earlier} ${dataset.notice}` } : dataset);
    }
    return [...distinct.values()];
  }

  private async sentiment140(): Promise<Dataset> {
    const found = await findSentiment140({ flags: this.flags });
    if (found.origin === "sample") return this.sampleFor("Sentiment140", found.reason);
    const credit = "Sentiment140 (Go, Bhayani and Huang, 2009; labelled by emoticons)";
    return { name: "Sentiment140", credit, origin: "public", train: partOf([found.train]), test: partOf([found.test]) };
  }

  private async inFolder(key: keyof typeof PUBLIC): Promise<Dataset> {
    const [name, credit, files, testFile]: [string, string, string[], string?] = PUBLIC[key];
    const { data } = resolveSettings(DATASET_SETTINGS, this.flags);
    if (data === undefined) return this.sampleFor(name, "no --data folder is given");
    const missing = files.concat(testFile ?? []).find((file) => !existsSync(join(data, file)));
    if (missing) return this.sampleFor(name, `the data folder has no ${basename(missing)} in ${dirname(missing)}/`);
    const train = partOf(files.map((file) => join(data, file)));
    const test = testFile === undefined ? undefined : partOf([join(data, testFile)]);
    return { name, credit: `${name} (${credit})`, origin: "public", train, test };
  }

  private sampleFor(absent: string, reason: string): Dataset {
    const notice = `${absent} is absent (${reason}), so the bundled sample stands in.`;
    this.say(notice);
    const credit = "the bundled sample (model-written and model-labelled, and too small to show much)";
    const train = partOf([packagePath("assets", "sample.csv")]);
    return { name: "the bundled sample", credit, origin: "sample", notice, train };
  }
}

function partOf(paths: string[]): Part {
  const key = paths.map((path) => [path, statSync(path).size, statSync(path).mtimeMs]).join();
  return { key, open: () => readPosts(paths, { ignore: ["id"] }) };
}

function ownDataset({ train, test, reading, open }: OwnData): Dataset {
  const part = (path: string, side: "train" | "test"): Part => ({
    key: [partOf([path]).key, side, reading].join(),
    open: () => open(path, side),
  });
  const name = basename(train);
  return {
    name,
    credit: name,
    origin: "own",
    train: part(train, "train"),
    test: test ? part(test, "test") : undefined,
  };
}
