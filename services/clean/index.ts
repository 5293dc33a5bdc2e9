import type { Post } from "../../lib/post";
import { reportActivity } from "../../lib/stream/activity";
import { openCleanCodec } from "../../lib/stream/codecs/batches";
import type { CleanPost } from "../../lib/stream/codecs/lane";
import { openPostsInlet, openTrainingInlet } from "../../lib/stream/codecs/posts";
import { runStage } from "../../lib/stream/runner";
import { combine, type Service, type ServiceContext } from "../../lib/stream/service";
import { drop, ok, type Outcome } from "../../lib/stream/stage";
import { HOP } from "../../lib/stream/topology";
import { tokenize } from "../../lib/text/tokenize";

/** Gives a post its tokens. One that has none holds nothing to classify. */
function clean(post: Post): Outcome<CleanPost> {
  const tokens = tokenize(post.text);
  return tokens.kinds.length > 0 ? ok({ post, tokens }) : drop("no-text");
}

export async function startClean(context: ServiceContext): Promise<Service> {
  const { registry } = context.transport;
  const lanes = [
    { hop: HOP.clean, inlet: await openPostsInlet(registry) },
    { hop: HOP.cleanTraining, inlet: await openTrainingInlet(registry) },
  ].map(async ({ hop, inlet }) =>
    runStage(context, { hop, inlet, outlet: await openCleanCodec(registry, hop.to), stage: () => clean }),
  );
  return combine(await Promise.all(lanes), await reportActivity(context, "clean"));
}
