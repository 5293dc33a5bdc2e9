import { languageDetector, languageOf, type DetectLanguage } from "../../lib/language/detect";
import type { Post } from "../../lib/post";
import { ATTRIBUTE_SETTINGS, type AttributeSettings } from "../../lib/settings/attributes";
import { SOURCE_SETTINGS, type SourceSettings } from "../../lib/settings/cluster";
import { LANGUAGE_SETTINGS } from "../../lib/settings/language";
import { resolveSettings } from "../../lib/settings/setting";
import { reportActivity } from "../../lib/pipeline/activity";
import { openCleanCodec } from "../../lib/pipeline/codecs/batches";
import { EncodedPost } from "../../lib/pipeline/codecs/encoded-post";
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

function withLanguage(post: Post, detect: DetectLanguage): Post {
  const lang = languageOf(post, detect);
  if (lang === post.lang) return post;
  // A post from a topic keeps its fields as bytes, which a spread would not copy.
  return { ...(post instanceof EncodedPost ? post.toJSON() : post), lang };
}

export async function startClean(
  context: ServiceContext,
  settings: SourceSettings & AttributeSettings = resolveSettings({ ...SOURCE_SETTINGS, ...ATTRIBUTE_SETTINGS }),
  { detectLanguage } = resolveSettings(LANGUAGE_SETTINGS),
): Promise<Service> {
  const { transport } = context;
  const { registry } = transport;
  const detect = detectLanguage ? await languageDetector() : undefined;
  const hops = pipelineHops(transport).filter(({ stage }) => stage === "clean");
  const wirings = hops.map(async (hop) => {
    const isLive = hop.lane === "live";
    return {
      hop,
      decoder: await (isLive
        ? openPostsDecoder(registry, { ...settings, source: hop.source })
        : openTrainingDecoder(registry)),
      encoder: await openCleanCodec(registry, isLive ? "posts.clean" : "training.clean"),
      stage: () => (isLive && detect ? (post: Post) => clean(withLanguage(post, detect)) : clean),
    };
  });
  const members = (await Promise.all(wirings)).map((wiring) => runStage(context, wiring));
  return combine(await Promise.all(members), await reportActivity(context, "clean"));
}
