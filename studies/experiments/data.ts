import { InputError } from "../../lib/errors";
import { formatCount } from "../../lib/format/numbers";
import { barChart } from "../charts/bar-chart";
import { HOUR, lineChart } from "../charts/line-chart";
import { wordCloud } from "../charts/word-cloud";
import type { Dataset } from "../corpora/datasets";
import { draw, sourceOf } from "../corpora/draw";
import { profileOf, raise, type Profile } from "../measuring/profile";
import { counts, decimals, figure, heading, noticesOf, paragraph, percents, table, type Block } from "../report/blocks";
import { listed, percent } from "../report/wording";
import type { Study, StudyContext } from "../study";

const CHARTED_CLASSES = 6;
const LISTED_TERMS = 10;
const MAX_BINS = 40;
/** Hours in each period that posts can be counted by. */
const PERIODS = { hour: 1, day: 24, week: 168, "30 days": 720, year: 8766 };
const MAX_PERIODS = 200;

/** `total` counts the training file, of which the profile may have seen a sample. */
type Profiled = Profile & { total: number; testPosts: number | null; dataset: Dataset };

export const data: Study = {
  title: "The data",
  async run(context) {
    const datasets = await context.datasets.findAll("sentiment140", "semeval", "twitter", "reddit", "peru");
    const profiles: Profiled[] = [];
    for (const dataset of datasets) profiles.push({ ...(await profile(context, dataset)), dataset });
    const blocks = [...noticesOf(...datasets), overview(profiles)];
    for (const [place, profiled] of profiles.entries()) blocks.push(...(await details(`set-${place + 1}`, profiled)));
    return {
      summary: `Profiles ${listed(profiles.map(({ dataset, total }) => `${dataset.name} (${formatCount(total)} posts)`))}.`,
      blocks,
    };
  },
};

function profile(context: StudyContext, { name, train, test }: Dataset): Promise<Omit<Profiled, "dataset">> {
  const most = context.sizes.profiledPosts;
  return context.steps.run(`Profile of ${name}`, ["profile", train.key, test?.key, most], async (onProgress) => {
    const drawn = most === Infinity ? undefined : await draw(context, train);
    const found = await profileOf(drawn ? sourceOf(drawn.posts.slice(0, most)) : train.open(), onProgress);
    if (found.posts === 0) throw new InputError(`${name} has no posts to profile.`);
    return { ...found, total: drawn?.total ?? found.posts, testPosts: test ? (await draw(context, test)).total : null };
  });
}

function overview(profiles: Profiled[]): Block {
  const rows = profiles.map(({ dataset, total, testPosts, posts, repeats, lengths }) => {
    const words = lengths.reduce((sum, [length, times]) => sum + length * times, 0);
    return [
      dataset.name,
      total,
      testPosts,
      posts,
      repeats,
      lengths[0][0],
      words / posts,
      lengths[lengths.length - 1][0],
    ];
  });
  const columns = [
    "Data set",
    ...counts("Posts", "Test file", "Profiled", "Repeats", "Least words"),
    ...decimals("Mean"),
    ...counts("Most"),
  ];
  const caption =
    "Sizes and words per post. A repeat has the same tokens as an earlier post; links, mentions and numbers are not words.";
  return table("overview", caption, columns, rows);
}

async function details(id: string, profiled: Profiled): Promise<Block[]> {
  const { dataset, classes, posts, total, repeats } = profiled;
  const named = classes.map((counted) => ({ ...counted, name: counted.label ?? "(no label)" }));
  const topTerms = (terms: [string, number][]): string =>
    terms
      .slice(0, LISTED_TERMS)
      .map(([term, times]) => `${term} (${formatCount(times)})`)
      .join(", ");
  const rows = named.map((counted) => [counted.name, counted.posts, counted.posts / posts, topTerms(counted.terms)]);
  const charted = named.slice(0, CHARTED_CLASSES);
  const blocks: Block[] = [
    heading(dataset.name),
    paragraph(
      `This is ${posts < total ? `a seeded sample of ${formatCount(posts)} posts from ` : ""}${dataset.credit}.`,
      `${percent(repeats / posts)} of the posts are repeats.`,
      named.length > charted.length ? `The charts show the ${charted.length} commonest labels.` : "",
    ),
    table(
      `${id}-classes`,
      "Class balance and top terms, without English or Spanish stop words.",
      ["Label", ...counts("Posts"), ...percents("Share"), "Top terms"],
      rows,
    ),
    figure(`${id}-words`, "Words per post. The last bar holds all longer posts too.", await histogram(profiled)),
    await timeline(id, dataset, charted),
  ];
  for (const [place, { name, terms }] of charted.entries()) {
    const cloud = await wordCloud(`${dataset.name}: ${name}`, terms);
    blocks.push(
      figure(`${id}-cloud-${place + 1}`, `The commonest terms under ${name}. Larger type means more uses.`, cloud),
    );
  }
  return blocks;
}

function histogram({ dataset, lengths, posts }: Profiled): Promise<string> {
  let seen = 0;
  // A few very long posts would squeeze the rest into one bar.
  const [longest] = lengths.find(([, times]) => (seen += times) >= 0.99 * posts) ?? [0];
  const width = Math.ceil((longest + 1) / MAX_BINS);
  const values = Array.from({ length: Math.floor(longest / width) + 1 }, () => 0);
  for (const [length, times] of lengths) values[Math.min(Math.floor(length / width), values.length - 1)] += times;
  return barChart({
    title: `Words per post: ${dataset.name}`,
    layout: "histogram",
    categoryTitle: "Length (words)",
    valueTitle: "Posts",
    categories: values.map((_, bin) => (width === 1 ? `${bin}` : `${bin * width}–${(bin + 1) * width - 1}`)),
    series: [{ name: "Posts", values }],
  });
}

async function timeline(
  id: string,
  dataset: Dataset,
  classes: { name: string; hours: [number, number][] }[],
): Promise<Block> {
  const all = classes.flatMap(({ hours }) => hours).sort((a, b) => a[0] - b[0]);
  if (all.length === 0) return paragraph("The posts have no dates, so there is no chart of them over time.");
  const [first, last] = [all[0][0], all[all.length - 1][0]];
  const [period, length] = Object.entries(PERIODS).find(([, hours]) => (last - first) / hours < MAX_PERIODS) ?? [
    "year",
    PERIODS.year,
  ];
  const start = Math.floor(first / length);
  const series = classes.map(({ name, hours }) => {
    const bins = new Map<number, number>();
    for (const [hour, times] of hours) raise(bins, Math.floor(hour / length), times);
    const points = Array.from({ length: Math.floor(last / length) - start + 1 }, (_, at): [number, number] => [
      (start + at) * length * HOUR,
      bins.get(start + at) ?? 0,
    ]);
    return { name, points, style: points.length > 30 ? ("line" as const) : undefined };
  });
  const axes = { x: { title: "Date (UTC)", time: true }, y: { title: `Posts per ${period}`, min: 0, whole: true } };
  const dated = all.reduce((sum, [, times]) => sum + times, 0);
  return figure(
    `${id}-time`,
    `The ${formatCount(dated)} posts that have a date.`,
    await lineChart({ title: `Posts over time: ${dataset.name}`, ...axes, series }),
  );
}
