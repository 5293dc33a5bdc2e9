import { byId, element, setChildren, setText } from "../dom.js";
import { compact, percent, rate, whole } from "../format.js";
import type { Snapshot, StageSummary } from "../messages.js";

const STAGES = ["ingest", "clean", "featurize", "classify", "lsh-index", "trends"];

export function renderPipeline({ stages, model }: Pick<Snapshot, "stages" | "model">): void {
  const statusOf = (name: string): StageSummary | undefined => stages?.find(({ stage }) => stage === name);
  setText("pipeline-note", stages === null ? "The state of the stages cannot be read just now." : "");
  setChildren(
    byId("stages"),
    STAGES.map((name) => stageBox(name, statusOf(name), model !== null)),
  );
}

function stageBox(name: string, status: StageSummary | undefined, hasModel: boolean): HTMLElement {
  const box = element("li", `stage ${name}`, element("h3", "", name));
  if (!status) {
    box.append(element("p", "pace", "–"), element("p", "note", "no report"));
    return box;
  }
  const { postsPerSecond, lag, members, buildProgress, total } = status;
  // `ingest` reads no topic, so it has no group and nothing waits for it.
  const isSource = name === "ingest";
  // A classifier joins its group only once it has a model.
  const waiting = name === "classify" && !hasModel;
  const stopped = !isSource && !waiting && members === 0;
  box.dataset.state = stopped ? "stopped" : postsPerSecond > 0 || buildProgress !== null ? "busy" : "idle";
  box.title = `${whole(total)} posts so far`;
  const absence = waiting ? "needs a model" : "not running";
  const membership = members === 0 ? absence : `${members}\u00a0${members === 1 ? "member" : "members"}`;
  const [figure, unit] = buildProgress === null ? [rate(postsPerSecond), "/s"] : [percent(buildProgress), "built"];
  box.append(
    element("p", "pace", figure, " ", element("span", "note", unit)),
    element("p", "note", isSource ? `${compact(total)} sent` : `lag ${compact(lag)} · ${membership}`),
  );
  return box;
}
