import { lineChart } from "../charts/line-chart";
import { counts, decimals, figure, heading, main, notice, percents, table, type Block } from "../report/blocks";
import { CPU_SHARE, type ClassifierScaling } from "../scaling/measure-classifiers";
import type { Scaling } from "../scaling/measure-scaling";
import { LIVE_STAGES } from "../scaling/rig";

/** The report on the experiments in which only `classify` gains members. */
export async function classifierBlocks({ limited, multilingual }: Scaling): Promise<Block[]> {
  const held = `held to ${100 * CPU_SHARE}% of a core`;
  return [
    ...(await blocksOf(limited, {
      name: "limited",
      title: `Classifiers that are each ${held}`,
      caption:
        `Each classify member is ${held} by the operating system, as if it had a slow machine of its own. ` +
        "The other stages have one member and no limit. This shows how a group shares work, and not how fast it can be.",
    })),
    ...(await blocksOf(multilingual, {
      name: "multilingual",
      title: "The multilingual model on real cores",
      caption: "Each classify member runs the multilingual model on one thread, with no limit, so it fills one core.",
    })),
  ];
}

async function blocksOf(
  measured: ClassifierScaling,
  { name, title, caption }: Record<"name" | "title" | "caption", string>,
): Promise<Block[]> {
  if ("skipped" in measured) return [heading(title), notice(`This experiment was left out: ${measured.skipped}`)];
  const { points } = measured;
  const alone = points[0].flooded.postsPerSecond;
  const rows = points.map(({ members, flooded: { postsPerSecond, stageCores } }) => {
    const speedUp = postsPerSecond / alone;
    return [members, postsPerSecond, speedUp, stageCores[LIVE_STAGES.indexOf("classify")], speedUp / members];
  });
  const columns = [
    ...counts("Members", "Posts a second"),
    ...decimals("Speed-up", "Cores: classify"),
    ...percents("Of the ideal"),
  ];
  const chart = await lineChart({
    title,
    x: { title: "Members of classify", min: 0, max: points[points.length - 1].members, whole: true },
    y: { title: "Throughput (posts a second)", min: 0 },
    series: [
      { name: "Measured", points: points.map(({ members, flooded }) => [members, flooded.postsPerSecond]) },
      { name: "Ideal", points: points.map(({ members }) => [members, members * alone]), style: "reference" },
    ],
  });
  const drawn = figure(name, `${title}, against the ideal line.`, chart);
  return [heading(title), main(table(name, caption, columns, rows)), points.length > 2 ? main(drawn) : drawn];
}
