import { byId, element, setChildren, setText, show } from "../dom.js";
import { counted, dateTime, fileSize, percent, rate, sum, whole } from "../format.js";
import type { ModelSummary, Snapshot } from "../messages.js";
import { renderConfusion } from "./confusion.js";
import { Connection } from "./connection.js";
import { Feed } from "./feed.js";
import { renderPipeline } from "./pipeline.js";
import { renderTerms } from "./terms.js";
import { SentimentChart } from "./chart.js";

const chart = new SentimentChart();
const feed = new Feed((query) => connection.open(query));
const connection: Connection = new Connection({
  onPosts: (posts, first) => feed.add(posts, first),
  onSnapshot(snapshot) {
    renderFigures(snapshot);
    renderModel(snapshot.model);
    renderPipeline(snapshot);
    renderTraining(snapshot);
    renderTerms(snapshot);
    renderConfusion(snapshot);
    chart.update(snapshot);
    feed.update(snapshot);
  },
});

function renderFigures({ total, since, postsPerSecond, meanConfidence, history }: Snapshot): void {
  const { times, rates } = history.minutes;
  const peak = Math.max(0, ...times.map((_, step) => sum(rates.map((row) => row[step]))));
  setText("total", whole(total));
  setText("since", `since ${dateTime(since)}`);
  setText("rate", rate(postsPerSecond));
  setText("peak", `2-minute peak ${whole(peak)}`);
  setText("confidence", meanConfidence === null ? "–" : percent(meanConfidence, 1));
}

/** A demo spends its first minutes on the corpus, and must not look idle meanwhile. */
function renderTraining({ model, stages }: Snapshot): void {
  const builder = model === null ? stages?.find(({ stage }) => stage === "lsh-index") : undefined;
  const training = builder !== undefined && (builder.postsPerSecond > 0 || builder.buildProgress !== null);
  show("training", training);
  if (!training) return;
  const { total, buildProgress } = builder;
  const step = buildProgress === null ? `${counted(total, "training post")} read` : `${percent(buildProgress)} built`;
  setText("training-step", step);
}

function renderModel(model: ModelSummary | null): void {
  show("model-empty", model === null);
  const facts = model && {
    Id: model.id,
    Kind: model.kind,
    "Trained on": counted(model.trainedOn, "post"),
    Size: fileSize(model.size),
    Labels: model.labels.join(", "),
  };
  const rows = Object.entries(facts ?? {}).map(([name, value]) =>
    element("div", "", element("dt", "", name), element("dd", "", value)),
  );
  setChildren(byId("model"), rows);
}

renderPipeline({ stages: [], model: null });
connection.open(feed.query());
