import { InputError } from "../lib/errors";
import { counted, formatCount } from "../lib/format/numbers";
import { inputOf } from "../lib/models/input";
import type { ClassifyOptions, Model } from "../lib/models/model";
import type { Post } from "../lib/post";
import { startProgress } from "../lib/process/progress";
import { sortByDate } from "../lib/sources/sort-by-date";
import type { PostSource } from "../lib/sources/source";
import { hashToken } from "../lib/text/hash";
import type { Calendar } from "../lib/trends/analysis/calendar";
import { totalOf } from "../lib/trends/analysis/dataset";
import { FileAnalysis } from "../lib/trends/analysis/file-analysis";
import type { FileReviews, Reading } from "../lib/trends/analysis/file-reviews";
import { SeriesBy } from "../lib/trends/analysis/series-by";
import type { TrendsReport } from "../lib/trends/report";
import type { HashedTokens } from "../lib/trends/terms";
import type { Watch } from "../lib/trends/watch";
import { WindowChoice } from "../lib/trends/window-choice";

const BATCH_POSTS = 256;
const MAX_TIED_POSTS = 100_000;

export interface AnalyseOptions extends ClassifyOptions {
  /** `all` comes first. */
  watches: Watch[];
  /** Without one, the posts' own labels are counted. */
  model?: Model;
  calendar: Calendar;
  window?: number;
  by?: string;
  reviews?: FileReviews;
  /** When posts were filtered, a review that is not among them is not of them either. */
  isFiltered: boolean;
  keepsSample: boolean;
}

/** What a first look at all the posts tells. */
class Survey {
  readonly choice = new WindowChoice();
  readonly series?: SeriesBy;
  posts = 0;
  undated = 0;
  unlabelled = 0;

  constructor(private readonly options: AnalyseOptions) {
    if (options.by !== undefined) this.series = new SeriesBy(options.by);
  }

  async *of(source: PostSource): PostSource {
    for await (const batch of source) {
      const posts = this.options.model ? batch.posts : batch.posts.filter(({ label }) => label !== null);
      this.posts += posts.length;
      this.unlabelled += batch.posts.length - posts.length;
      for (const post of posts) {
        this.series?.add(post);
        if (post.createdAt === null) this.undated++;
        else this.choice.add(post.createdAt);
      }
      yield { ...batch, posts };
    }
  }
}

export async function analyse(source: PostSource, options: AnalyseOptions): Promise<Omit<TrendsReport, "title">> {
  const { model, calendar, window, reviews, keepsSample } = options;
  const survey = new Survey(options);
  const notes: string[] = [];
  let analysis: FileAnalysis | undefined;
  let progress: ReturnType<typeof startProgress> | undefined;
  let done = 0;

  /** Sorting reads everything first, so this knows all the dates and values. */
  function begin(): FileAnalysis {
    const series = survey.series?.finish(options.watches);
    notes.push(...(series?.notes ?? []));
    const watches = [...options.watches, ...(series?.watches ?? [])];
    const windowMs = window ?? survey.choice.choose();
    return new FileAnalysis({ watches, windowMs, calendar, keepsSample, seriesOf: series?.seriesOf });
  }

  async function read(posts: Post[], into: FileAnalysis): Promise<(Reading & { features: HashedTokens })[]> {
    const inputs = posts.map(inputOf);
    const verdicts = await model?.classifyMany(inputs, { neutralBelow: options.neutralBelow });
    return posts.map((post, at) => {
      // A date with no time names a day, in whatever zone.
      if (post.createdAt !== null && survey.choice.hasOnlyDays) post.createdAt = calendar.timeAt(post.createdAt);
      const { features } = inputs[at];
      const label = verdicts?.[at].label ?? (post.label as string);
      return { label, confidence: verdicts?.[at].confidence, features, watches: into.match(post, features) };
    });
  }

  try {
    for await (const posts of withTiesOrdered(sortByDate(survey.of(source)))) {
      analysis ??= begin();
      for (const [at, { features, label, confidence, watches }] of (await read(posts, analysis)).entries()) {
        analysis.add(posts[at], features, label, watches);
        reviews?.see(posts[at], { label, confidence, watches });
      }
      (progress ??= startProgress(model ? "Classifying" : "Counting")).update((done += posts.length) / survey.posts);
    }
  } finally {
    progress?.stop();
  }
  if (analysis === undefined) {
    if (survey.unlabelled === 0) throw new InputError("There are no posts to count.");
    throw new InputError("--model none counts the posts' own labels, and none has one. Name them with --label-column.");
  }

  const strangers = reviews?.strangers() ?? [];
  if (model !== undefined && !options.isFiltered) {
    for (const [at, { features, ...reading }] of (await read(strangers, analysis)).entries()) {
      reviews?.place(strangers[at], reading);
    }
  } else if (strangers.length > 0) {
    notes.push(`Left out ${counted(strangers.length, "review")} of posts that were not counted.`);
  }
  const found = analysis.finish();
  const placed = reviews?.finish(found.dataset.reviewed, (text) => model?.heldOutLabel?.(text));
  const unmatched = found.watches.filter(({ name }) => totalOf(found.totals[name]) === 0);
  return {
    ...found,
    dataset: { ...found.dataset, hasOwnLabels: model === undefined, reviews: placed?.reviews ?? [] },
    isWindowChosen: window !== undefined,
    notes: [
      model ? `Labels are the answers of the model ${model.id} (${model.kind}).` : "Labels are the file's own.",
      ...(survey.unlabelled > 0 ? [`Left out ${counted(survey.unlabelled, "post")} with no label.`] : []),
      ...datesNote(survey),
      ...notes,
      ...unmatched.map(({ name }) => `No post matches the watch ${name}.`),
      ...(placed?.warnings ?? []),
    ],
  };
}

/** Orders posts with equal dates by their text's hash, so that the order of a file's rows changes nothing. */
async function* withTiesOrdered(sorted: PostSource): AsyncGenerator<Post[]> {
  const held: Post[] = [];
  function* release(): Generator<Post[]> {
    const keyed = held
      .splice(0)
      .map((post) => ({ post, time: post.createdAt ?? Number.MAX_SAFE_INTEGER, hash: hashToken(post.text) }));
    keyed.sort((one, other) => one.time - other.time || one.hash - other.hash);
    while (keyed.length > 0) yield keyed.splice(0, BATCH_POSTS).map(({ post }) => post);
  }
  for await (const { posts } of sorted) {
    for (const post of posts) {
      const isTie = post.createdAt !== null && post.createdAt === held.at(-1)?.createdAt;
      if (held.length >= (isTie ? MAX_TIED_POSTS : BATCH_POSTS)) yield* release();
      held.push(post);
    }
  }
  yield* release();
}

function datesNote({ posts, undated }: Survey): string[] {
  if (undated === 0) return [];
  if (undated < posts) {
    return [
      `There is no date for ${formatCount(undated)} of ${counted(posts, "post")}. Those count in the totals, but in no window or alert.`,
    ];
  }
  return [
    "There are no dates, so there are totals but no windows or alerts. If a column holds dates, name it with --date-column.",
  ];
}
