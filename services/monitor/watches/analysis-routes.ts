import { Type, type TProperties } from "@sinclair/typebox";
import { compare } from "../../../lib/trends/analysis/compare";
import { timeline } from "../../../lib/trends/analysis/timeline";
import { topics } from "../../../lib/trends/analysis/topics";
import { outOfOrderNotice } from "../../../lib/trends/disorder";
import { DAY } from "../../../lib/trends/windows";
import { asCsv } from "../../../web/downloads-csv";
import type { App } from "../../../web/server/site";
import { ComparisonBody, MEASURE, PERIOD, StatusBody, TimelineBody, TopicsBody, window } from "./analysis-schemas";
import { refusingInput, requireWatch, type Watches } from "./context";
import { BAD_PARAMETER, Name, NO_SUCH_WATCH, oneOf, REFUSALS } from "./schemas";

const MEDIA_TYPES = {
  csv: "text/csv; charset=utf-8",
  xlsx: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
};
/** How long the page tells of posts that came out of order. */
const NOTICE_MS = DAY;

function only<Properties extends TProperties>(properties: Properties): ReturnType<typeof Type.Object<Properties>> {
  return Type.Object(properties, { additionalProperties: false });
}

const COMPARE = {
  operationId: "compareWatches",
  summary: "Rank the watches over a period, with shares that reviews correct",
  querystring: only(MEASURE),
  response: { 200: ComparisonBody, 400: BAD_PARAMETER, ...REFUSALS },
};

const TIMELINE = {
  operationId: "readTimeline",
  summary: "Read several watches' figures over time",
  querystring: only({ ...MEASURE, window }),
  response: { 200: TimelineBody, 400: BAD_PARAMETER, ...REFUSALS },
};

const TOPICS = {
  operationId: "listTopics",
  summary: "Find what a watch's posts are about, in a bounded sample of the retained predictions",
  params: Name,
  querystring: only(PERIOD),
  response: { 200: TopicsBody, 400: BAD_PARAMETER, 404: NO_SUCH_WATCH, ...REFUSALS },
};

const FILE = { schema: Type.Unsafe<string | Buffer>({ type: "string", contentEncoding: "binary" }) };
const TABLE = {
  operationId: "downloadTable",
  summary: "Download the windows as CSV, or as a workbook with the comparison and the topics",
  querystring: only({ ...MEASURE, window, format: Type.Optional(oneOf(["csv", "xlsx"], { default: "csv" })) }),
  response: {
    200: {
      description: "As `undertone trends --out` writes it.",
      content: { "text/csv": FILE, [MEDIA_TYPES.xlsx]: FILE },
    },
    400: BAD_PARAMETER,
    ...REFUSALS,
  },
};

const STATUS = {
  operationId: "readTrendsStatus",
  summary: "Learn whether the figures are current, and when models were promoted",
  response: { 200: StatusBody, ...REFUSALS },
};

export function addAnalysisRoutes(app: App, watches: () => Watches): void {
  app.get("/api/trends/comparison", { schema: COMPARE }, ({ query }) =>
    refusingInput(() => compare(watches().data.dataset(), query)),
  );

  app.get("/api/trends/timeline", { schema: TIMELINE }, ({ query }) =>
    refusingInput(() => timeline(watches().data.dataset(), query)),
  );

  app.get("/api/watches/:name/topics", { schema: TOPICS }, async ({ params, query }) => {
    const { view, data, broker, retained } = watches();
    const { name } = requireWatch(view, params.name);
    await broker.require("the posts cannot be read");
    return refusingInput(async () => topics(data.dataset(await retained.sample()), name, query));
  });

  app.get("/api/trends/table", { schema: TABLE }, async ({ query: { format = "csv", ...question } }, reply) => {
    const { data, broker, retained } = watches();
    const file = await refusingInput(async () => {
      if (format === "csv") return asCsv(data.dataset(), question);
      const sample = (await broker.answers()) ? await retained.sample() : [];
      return (await import("../../../web/downloads-xlsx")).asWorkbook(data.dataset(sample), question);
    });
    return reply
      .type(MEDIA_TYPES[format])
      .header("Content-Disposition", `attachment; filename="trends.${format}"`)
      .send(file);
  });

  app.get("/api/trends/status", { schema: STATUS }, async () => {
    const { view, data, broker, evidence, webhooks = [] } = watches();
    const disorder = view.outOfOrder();
    const activations = evidence.activations();
    const promotions = activations.filter(({ model }, at) => at > 0 && model !== activations[at - 1].model);
    return {
      isConnected: await broker.answers(),
      notices: [
        ...(disorder && Date.now() - disorder.seenAt < NOTICE_MS ? [outOfOrderNotice(disorder.posts)] : []),
        ...data.warnings(),
      ],
      promotions: promotions.map(({ model, at }) => ({ model, at: new Date(at).toISOString() })),
      webhooks: [...new Set([...webhooks, ...view.watches().flatMap(({ webhook }) => webhook ?? [])])].sort(),
    };
  });
}
