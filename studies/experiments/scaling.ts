import { availableParallelism } from "node:os";
import { formatCount } from "../../lib/format/numbers";
import { lshDefaults } from "../../lib/models/lsh/settings";
import { checkCorpus } from "../../lib/models/train";
import { findCluster } from "../../lib/pipeline/connect";
import { tokenize } from "../../lib/text/tokenize";
import { barChart } from "../charts/bar-chart";
import { lineChart, type LineSeries } from "../charts/line-chart";
import { corpusOf, draw } from "../corpora/draw";
import {
  counts,
  decimals,
  figure,
  heading,
  main,
  notice,
  noticesOf,
  paragraph,
  percents,
  table,
  type Block,
} from "../report/blocks";
import { listed, percent } from "../report/wording";
import { BACKLOG_PER_MEMBER } from "../scaling/load";
import { measureScaling, NoKafkaError, PACED_SHARE, type Scaling } from "../scaling/measure-scaling";
import { LIVE_STAGES } from "../scaling/rig";
import type { Study } from "../study";
import { classifierBlocks } from "./scaling-classifiers";

const CHECKED_POSTS = 5000;
const THROUGHPUT = "Throughput (posts a second)";

type Point = Scaling["byMembers"][number];

export const scaling: Study = {
  title: "Scaling on Kafka",
  async run(context) {
    const { datasets, sizes, steps, members, flags } = context;
    const dataset = await datasets.find("sentiment140");
    const drawn = (await draw(context, dataset.train)).posts.slice(0, sizes.pipeline.posts);
    const posts = drawn
      .filter(({ label, text }) => label !== null && tokenize(text).kinds.length > 0)
      .map((post, id) => ({ ...post, id: String(id) }));
    checkCorpus(corpusOf(posts.slice(0, CHECKED_POSTS)));
    const inputs = ["scaling", dataset.train.key, posts.length, sizes.pipeline, members, findCluster(flags)?.brokers];
    const measured = await steps
      .run("The pipeline", inputs, () => measureScaling(context, posts))
      .catch((error: unknown) => (error instanceof NoKafkaError ? error : Promise.reject(error)));
    if (measured instanceof NoKafkaError) {
      return {
        skipped: `there is no Kafka (${measured.message}). Set KAFKA_BROKERS and SCHEMA_REGISTRY_URL to use a cluster.`,
      };
    }
    const { warmUpSeconds, windowSeconds } = sizes.pipeline;
    const setUp = paragraph(
      `Each member of the clean, featurize and classify groups is a process on this machine, and topics have ${measured.partitions}`,
      `partitions. The default model, untuned, learns from ${formatCount(posts.length)} posts of ${dataset.name}, which are then sent`,
      `round and round, so as to keep a backlog. After ${warmUpSeconds} s, rates are taken from the services' Prometheus`,
      `metrics, ${measured.reader === "prometheus" ? "through a Prometheus server" : "by scraping them"}, within the first`,
      `window of ${windowSeconds} s or more in which every member works.`,
    );
    const summary = summaryOf(measured);
    const blocks = [
      ...noticesOf(dataset),
      main(setUp),
      main(memberTable(measured)),
      main(paragraph(summary)),
      ...doubts(measured),
    ];
    const parts = await Promise.all([memberCharts(measured), classifierBlocks(measured), shareBlocks(measured)]);
    return { summary, blocks: [...blocks, ...parts.flat()] };
  },
};

const speedUp = ({ byMembers }: Scaling, { flooded }: Point): number =>
  flooded.postsPerSecond / byMembers[0].flooded.postsPerSecond;
const milliseconds = (seconds: number | null): number | null => (seconds === null ? null : 1000 * seconds);

function summaryOf(measured: Scaling): string {
  const [first, last] = [measured.byMembers[0], measured.byMembers[measured.byMembers.length - 1]];
  const alone =
    `One member per group classifies ${formatCount(first.flooded.postsPerSecond)} posts a second, with the machine's ` +
    `${availableParallelism()} cores ${percent(first.flooded.machineBusy)} busy.`;
  if (last === first) return alone;
  return (
    `${alone} With ${last.members} members it is ${formatCount(last.flooded.postsPerSecond)}, or ` +
    `${speedUp(measured, last).toFixed(2)} times as many, and the cores are ${percent(last.flooded.machineBusy)} busy.`
  );
}

function doubts(measured: Scaling): Block[] {
  const where = (holds: (point: Point) => boolean, doubt: string): Block[] => {
    const members = measured.byMembers.filter(holds).map((point) => String(point.members));
    return members.length === 0 ? [] : [notice(`At ${listed(members)} per group, ${doubt}`)];
  };
  return [
    ...where(
      (point) => speedUp(measured, point) > point.members,
      "the speed-up is above the ideal. Other work on the machine probably disturbed the run.",
    ),
    ...where(
      ({ members, flooded }) => flooded.backlog < (members * BACKLOG_PER_MEMBER) / 4,
      "the backlog ran low, so the sender may have limited the throughput.",
    ),
  ];
}

function memberTable(measured: Scaling): Block {
  const rows = measured.byMembers.map((point) => {
    const { members, flooded, paced } = point;
    return [
      members,
      flooded.postsPerSecond,
      speedUp(measured, point),
      ...paced.latency.map(milliseconds),
      ...flooded.stageCores,
      flooded.machineBusy,
    ];
  });
  const columns = [
    ...counts("Members", "Posts a second"),
    ...decimals("Speed-up"),
    ...counts("Median latency (ms)", "99th percentile (ms)"),
    ...decimals(...LIVE_STAGES.map((stage) => `Cores: ${stage}`)),
    ...percents("Machine busy"),
  ];
  const caption =
    `Scaling by members per group. Latency is measured apart, at ${formatCount(measured.pacedRate)} posts a second (about ` +
    `${100 * PACED_SHARE}% of one member's throughput). The machine's load includes the sender, and Kafka if it runs here.`;
  return table("members", caption, columns, rows);
}

async function memberCharts(measured: Scaling): Promise<Block[]> {
  const { byMembers, pacedRate } = measured;
  const [cores, most] = [availableParallelism(), byMembers[byMembers.length - 1].members];
  // Each member of each of the three groups wants a core.
  const rule = { x: cores / LIVE_STAGES.length, label: `More processes than the ${cores} cores →` };
  const chart = (title: string, y: string, series: LineSeries[]): Promise<string> =>
    lineChart({
      title,
      x: { title: "Members per group", min: 0, max: most, whole: true },
      y: { title: y, min: 0 },
      series,
      rule: rule.x <= most ? rule : undefined,
    });
  const line = (name: string, valueOf: (point: Point) => number | null): LineSeries => ({
    name,
    points: byMembers.flatMap((point): [number, number][] => {
      const value = valueOf(point);
      return value === null ? [] : [[point.members, value]];
    }),
  });
  const throughput = await chart("Throughput in steady state", THROUGHPUT, [
    line("Measured", ({ flooded }) => flooded.postsPerSecond),
  ]);
  const speed = await chart("Speed-up", "Speed-up (times one member)", [
    line("Measured", (point) => speedUp(measured, point)),
    { ...line("Ideal", ({ members }) => members), style: "reference" },
  ]);
  const latency = await chart(
    `Latency at ${formatCount(pacedRate)} posts a second`,
    "Latency (milliseconds)",
    ["Median", "99th percentile"].map((name, at) => line(name, ({ paced }) => milliseconds(paced.latency[at]))),
  );
  const shares = await barChart({
    title: "Each stage's share of the pipeline's CPU time",
    layout: "stacked",
    categoryTitle: "Members per group",
    valueTitle: "Share of CPU time (%)",
    categories: byMembers.map(({ members }) => String(members)),
    series: LIVE_STAGES.map((name, at) => ({
      name,
      values: byMembers.map(
        ({ flooded: { stageCores } }) => (100 * stageCores[at]) / stageCores.reduce((sum, value) => sum + value),
      ),
    })),
  });
  return [
    figure("throughput", "Throughput against members per group.", throughput),
    main(figure("speed-up", "Speed-up against the ideal line, which needs a free core for every process.", speed)),
    figure("latency", "From the posts topic to the acknowledged prediction, estimated from a histogram.", latency),
    figure("cpu", "Where the CPU time goes under a backlog.", shares),
  ];
}

async function shareBlocks({ byShare }: Scaling): Promise<Block[]> {
  const chart = (title: string, y: string, valueOf: (row: Scaling["byShare"][number]) => number): Promise<string> =>
    lineChart({
      title,
      x: { title: "Share of the training posts (%)", min: 0, max: 100 },
      y: { title: y, min: 0 },
      series: [{ name: title, points: byShare.map((row) => [100 * row.share, valueOf(row)]) }],
    });
  const rows = byShare.map((row) => [
    row.share,
    row.posts,
    lshDefaults(row.posts).bands ?? null,
    row.seconds,
    row.modelBytes / 1e6,
    row.flooded.postsPerSecond,
  ]);
  const columns = [
    ...percents("Share"),
    ...counts("Posts", "Bands"),
    ...decimals("Until in use (s)", "Model (MB)"),
    ...counts("Posts a second"),
  ];
  const building = await chart("Time to a model against the size of the data", "Time (seconds)", (row) => row.seconds);
  const serving = await chart(
    "Throughput against the size of the data",
    THROUGHPUT,
    (row) => row.flooded.postsPerSecond,
  );
  return [
    heading("Growing shares of the data"),
    table(
      "shares",
      "Each share is replayed through the training lane, with one member per group. The default index takes fewer bands for a larger corpus, which can make it smaller and faster.",
      columns,
      rows,
    ),
    figure("build", "From the first training post sent until the classifier has the model.", building),
    figure("share-throughput", "Throughput with the model of each share.", serving),
  ];
}
