import { messageOf } from "../../lib/errors";
import type { Post } from "../../lib/post";
import { interruptSignal } from "../../lib/process/interrupt";
import { findCluster } from "../../lib/pipeline/connect";
import { withTemporaryPipeline, type Pipeline } from "../../services/launch/temporary-pipeline";
import type { StudyContext } from "../study";
import { BACKLOG_PER_MEMBER } from "./load";
import { measureLimited, measureMultilingual, type ClassifierScaling } from "./measure-classifiers";
import { Rig, type Window } from "./rig";

/** Divides evenly among 1, 2, 3, 4, 6 and 8 members. */
const PARTITIONS = 24;
/** Latency is measured at this share of one member's throughput, because under a backlog it only measures the backlog. */
export const PACED_SHARE = 0.25;
const WARM_UP_POSTS = 5000;
const INTERRUPTED = 130;

export class NoKafkaError extends Error {}

export interface Scaling {
  reader: "prometheus" | "scraping";
  partitions: number;
  pacedRate: number;
  /** With one member in each group. */
  byShare: { share: number; posts: number; seconds: number; modelBytes: number; flooded: Window }[];
  byMembers: { members: number; flooded: Window; paced: Window }[];
  limited: ClassifierScaling;
  multilingual: ClassifierScaling;
}

/** On the configured cluster, or else a throw-away one; either way with topics of its own, removed at the end. */
export async function measureScaling(context: StudyContext, posts: Post[]): Promise<Scaling> {
  const { flags, say, members } = context;
  const partitions = Math.max(PARTITIONS, ...members);
  let hasStarted = false;
  const options = { name: "study", transport: "kafka", partitions, flags, signal: interruptSignal(), say } as const;
  const measured = await withTemporaryPipeline({ ...options, services: ["lsh-index"] }, (pipeline) => {
    hasStarted = true;
    return measureOn(pipeline, context, posts);
  }).catch((error: unknown) => {
    throw hasStarted || findCluster(flags) !== undefined ? error : new NoKafkaError(messageOf(error));
  });
  if (measured === undefined) process.exit(INTERRUPTED);
  return { ...measured, partitions };
}

async function measureOn(
  pipeline: Pipeline,
  context: StudyContext,
  posts: Post[],
): Promise<Omit<Scaling, "partitions">> {
  const { sizes, seed, say } = context;
  const rig = new Rig(pipeline, sizes.pipeline);
  const growTo = (members: number): Promise<void> =>
    rig.resize({ clean: members, featurize: members, classify: members });
  await growTo(1);
  await rig.train(posts.slice(0, WARM_UP_POSTS), seed + 1);
  await rig.warmUp(posts, 1);
  const byShare: Scaling["byShare"] = [];
  for (const share of sizes.pipeline.shares) {
    say(`  One member per group, ${100 * share}% of the data`);
    const corpus = posts.slice(0, Math.round(share * posts.length));
    const built = await rig.train(corpus, seed);
    byShare.push({
      share,
      posts: corpus.length,
      ...built,
      flooded: await rig.observe(posts, { backlog: BACKLOG_PER_MEMBER }),
    });
  }
  const alone = byShare[byShare.length - 1].flooded;
  const pacedRate = Number((PACED_SHARE * alone.postsPerSecond).toPrecision(2));
  const byMembers: Scaling["byMembers"] = [];
  for (const members of context.members) {
    say(`  Members per group: ${members}`);
    await growTo(members);
    if (members > 1) await rig.warmUp(posts, members);
    const flooded = members === 1 ? alone : await rig.observe(posts, { backlog: members * BACKLOG_PER_MEMBER });
    byMembers.push({ members, flooded, paced: await rig.observe(posts, { rate: pacedRate }) });
  }
  const limited = await measureLimited(rig, context, posts);
  const multilingual = sizes.pipeline.multilingual
    ? await measureMultilingual(rig, context, posts)
    : { skipped: "a quick run downloads no model" };
  return { reader: rig.prometheus ? "prometheus" : "scraping", pacedRate, byShare, byMembers, limited, multilingual };
}
