import type { Post } from "../../lib/post";
import { SOURCE_SETTINGS, type SourceSettings } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { reportActivity } from "../../lib/pipeline/activity";
import { openCleanCodec } from "../../lib/pipeline/codecs/batches";
import type { CleanPost } from "../../lib/pipeline/codecs/lane";
import { openPostsDecoder } from "../../lib/pipeline/codecs/posts";
import { openTrainingDecoder } from "../../lib/pipeline/codecs/training";
import { runStage } from "../../lib/pipeline/run-stage";
import { combine, type Service, type ServiceContext } from "../../lib/pipeline/service";
import { pipelineHops } from "../../lib/pipeline/source-topic";
import { drop, ok, type Outcome } from "../../lib/stream/stage";
import { tokenize } from "../../lib/text/tokenize";

/** Gives a post its tokens. One that has none holds nothing to classify. */
function clean(post: Post): Outcome<CleanPost> {
  const tokens = tokenize(post.text);
  return tokens.kinds.length > 0 ? ok({ post, tokens }) : drop("no-text");
}

export async function startClean(
  context: ServiceContext,
  settings: SourceSettings = resolveSettings(SOURCE_SETTINGS),
): Promise<Service> {
  const { transport } = context;
  const { registry } = transport;
  const hops = pipelineHops(transport).filter(({ stage }) => stage === "clean");
  const wirings = hops.map(async (hop) => {
    const isLive = hop.lane === "live";
    return {
      hop,
      decoder: await (isLive
        ? openPostsDecoder(registry, { ...settings, source: hop.source })
        : openTrainingDecoder(registry)),
      encoder: await openCleanCodec(registry, isLive ? "posts.clean" : "training.clean"),
      stage: () => clean,
    };
  });
  const members = (await Promise.all(wirings)).map((wiring) => runStage(context, wiring));
  return combine(await Promise.all(members), await reportActivity(context, "clean"));
}
