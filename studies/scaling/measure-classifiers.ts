// Scaling where `classify` alone is short of CPU, which a small machine can show too.
import { messageOf } from "../../lib/errors";
import type { Post } from "../../lib/post";
import { MULTILINGUAL, readCheckedModel } from "../../lib/model-store/model-files";
import type { StudyContext } from "../study";
import { canLimitCpu } from "./cpu-limit";
import { BACKLOG_PER_MEMBER } from "./load";
import type { Rig, Window } from "./rig";

/** Eight such members leave most of two cores to the sender, the other stages and the broker. */
export const CPU_SHARE = 0.05;
/** Some seconds of a transformer's work. */
const TRANSFORMER_BACKLOG_PER_MEMBER = 4000;

export type ClassifierScaling = { points: { members: number; flooded: Window }[] } | { skipped: string };

/** From the most members down, so that no process is less warmed up than those that it is compared with. */
export async function measureLimited(rig: Rig, context: StudyContext, posts: Post[]): Promise<ClassifierScaling> {
  if (!canLimitCpu()) return { skipped: "it needs Linux, and the right to make control groups, which root has" };
  const counts = context.sizes.pipeline.limitedMembers.toReversed();
  await rig.resize({ clean: 1, featurize: 1, classify: counts[0] });
  for (let round = 0; round < counts[0] / 2; round++) await rig.warmUp(posts, counts[0]);
  const points = [];
  for (const members of counts) {
    context.say(`  Classifiers held to ${100 * CPU_SHARE}% of a core: ${members}`);
    await rig.resize({ classify: members });
    points.unshift({
      members,
      flooded: await rig.observe(posts, { backlog: members * BACKLOG_PER_MEMBER }, CPU_SHARE),
    });
  }
  return { points };
}

export async function measureMultilingual(rig: Rig, { say }: StudyContext, posts: Post[]): Promise<ClassifierScaling> {
  const model = await readCheckedModel(MULTILINGUAL).catch((error: unknown) => ({ skipped: messageOf(error) }));
  if ("skipped" in model) return model;
  await rig.resize({ clean: 1, featurize: 1, classify: 1 });
  await rig.publish(model.bytes);
  const points = [];
  for (const members of [1, 2]) {
    say(`  Classifiers with the multilingual model: ${members}`);
    await rig.resize({ classify: members });
    points.push({ members, flooded: await rig.observe(posts, { backlog: members * TRANSFORMER_BACKLOG_PER_MEMBER }) });
  }
  return { points };
}
