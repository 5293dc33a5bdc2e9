import { isDeepStrictEqual } from "node:util";
import { Type, type Static } from "@sinclair/typebox";
import { until } from "../../../lib/pipeline/drained";
import { TRENDS_NOT_SET_UP } from "../../../lib/pipeline/trends/availability";
import { addWatch, removeWatch } from "../../../lib/pipeline/trends/watches";
import { Scope } from "../../../lib/trends/analysis/scope";
import { alertAsJson, windowAsJson } from "../../../lib/trends/json";
import { describeWatch, parseSince, queryOf, type Watch } from "../../../lib/trends/watch";
import { WINDOW_SIZES } from "../../../lib/trends/windows";
import { HttpError } from "../../../web/server/http-error";
import { BODY_REFUSALS, ref, refusal } from "../../../web/server/openapi";
import type { App } from "../../../web/server/site";
import { addAnalysisRoutes } from "../watches/analysis-routes";
import { whileCallerWaits } from "../watches/broker";
import { findWatch, noSuchWatch, openWatches, refusingInput, requireWatch } from "../watches/context";
import type { Trends, Watches } from "../watches/context";
import type { Evidence } from "../watches/pipeline-dataset";
import { preview } from "../watches/preview";
import { AlertBody, PreviewBody, PreviewRequest, WatchBody, WatchRequest, WindowBody } from "../watches/schemas";
import { BAD_PARAMETER, Name, NO_SUCH_WATCH, oneOf, REFUSALS } from "../watches/schemas";

export type { Trends };

const DEFAULT_ALERTS = 200;
const MAX_ALERTS = 2000;
/** How long a change may take to come back from the topic before its caller is answered all the same. */
const READ_BACK_MS = 3000;

const LIST = {
  operationId: "listWatches",
  summary: "List the watches, each with its posts so far",
  response: { 200: Type.Array(ref(WatchBody), { description: "`all`, and then the others by name." }), ...REFUSALS },
};

const ADD = {
  operationId: "addWatch",
  summary: "Add a watch, or replace the one of that name",
  body: ref(WatchRequest),
  response: {
    200: { ...ref(WatchBody), description: "The watch as it was stored." },
    ...BODY_REFUSALS,
    400: refusal("The body is not such a request, or the watch is past a limit."),
    409: refusal("The name is taken, and `replace` is false."),
    ...REFUSALS,
  },
};

const PREVIEW = {
  operationId: "previewWatch",
  summary: "See how a watch would be understood, and recent posts that it would match",
  body: PreviewRequest,
  response: { 200: PreviewBody, ...BODY_REFUSALS, ...REFUSALS },
};

const REMOVE = {
  operationId: "removeWatch",
  summary: "Remove a watch and its windows",
  params: Name,
  response: {
    204: Type.Null({ description: "It is removed." }),
    400: refusal("`all` cannot be removed."),
    404: NO_SUCH_WATCH,
    ...REFUSALS,
  },
};

const WINDOWS = {
  operationId: "listWindows",
  summary: "Read a watch's history",
  params: Name,
  querystring: Type.Object(
    { size: Type.Optional(oneOf(WINDOW_SIZES, { default: "hour" })) },
    { additionalProperties: false },
  ),
  response: {
    200: Type.Array(ref(WindowBody), { description: "The windows that have posts, oldest first." }),
    400: BAD_PARAMETER,
    404: NO_SUCH_WATCH,
    ...REFUSALS,
  },
};

const ALERTS = {
  operationId: "listAlerts",
  summary: "Read the latest alerts",
  querystring: Type.Object(
    {
      watch: Type.Optional(Type.String({ description: "Only those of this watch." })),
      limit: Type.Optional(Type.Integer({ minimum: 1, maximum: MAX_ALERTS, default: DEFAULT_ALERTS })),
    },
    { additionalProperties: false },
  ),
  response: {
    200: Type.Array(ref(AlertBody), { description: "In the order in which they were raised." }),
    400: BAD_PARAMETER,
    ...REFUSALS,
  },
};

const NO_EVIDENCE: Evidence = { reviews: () => [], activations: () => [] };

/** `trends` is undefined on a pipeline that lacks the topics. The routes then say what to do about it. */
export function addWatchRoutes(app: App, trends: Trends | undefined, evidence = NO_EVIDENCE): void {
  const opened = trends && openWatches(trends, evidence);
  function watches(): Watches {
    if (opened) return opened;
    throw new HttpError(503, `Watches are not available: ${TRENDS_NOT_SET_UP}.`);
  }

  for (const schema of [WatchRequest, WatchBody, WindowBody, AlertBody]) app.addSchema(schema);
  addAnalysisRoutes(app, watches);

  app.get("/api/watches", { schema: LIST }, () => asBodies(watches(), watches().view.watches()));

  app.post("/api/watches", { schema: ADD }, async ({ body: { since, replace, ...request } }, reply) => {
    const { view, transport, broker } = watches();
    const signal = whileCallerWaits(reply);
    await broker.require("nothing was saved");
    const watch = await refusingInput(() => {
      const from = since === undefined ? null : parseSince(since, Date.now());
      return addWatch(transport, { ...request, since: from }, { replace, signal });
    });
    await untilReadBack(() => isDeepStrictEqual(findWatch(view, watch.name), watch));
    return asBodies(watches(), [watch])[0];
  });

  app.post("/api/trends/preview", { schema: PREVIEW }, ({ body }) => preview(watches(), body));

  app.delete("/api/watches/:name", { schema: REMOVE }, async ({ params: { name } }, reply) => {
    const { view, transport, broker } = watches();
    const signal = whileCallerWaits(reply);
    await broker.require("nothing was removed");
    if (!(await refusingInput(() => removeWatch(transport, name, signal)))) throw noSuchWatch(name);
    await untilReadBack(() => findWatch(view, name) === undefined);
    return reply.code(204).send(null);
  });

  app.get("/api/watches/:name/windows", { schema: WINDOWS }, ({ params: { name }, query: { size = "hour" } }) => {
    const { view } = watches();
    return view.windows(requireWatch(view, name).name, size).map(windowAsJson);
  });

  app.get("/api/alerts", { schema: ALERTS }, ({ query: { watch, limit = DEFAULT_ALERTS } }) => {
    const alerts = watches().view.alerts();
    const wanted = watch === undefined ? alerts : alerts.filter((alert) => alert.watch === watch.normalize("NFC"));
    return wanted.slice(-limit).map(alertAsJson);
  });
}

function asBodies({ view, data }: Watches, watches: Watch[]): Static<typeof WatchBody>[] {
  const { history, reader, span, dataset } = new Scope(data.dataset(), {});
  return watches.map((watch) => {
    const { name, words, exclude, query, lang, source, webhook } = watch;
    const { countingBack, earlierWordsUntil } = view.status(name);
    const totals = history.counts(name, span);
    return {
      ...{ name, words, exclude, query, lang, source, webhook },
      asQuery: queryOf(watch),
      description: describeWatch(watch),
      countingBack,
      earlierWordsUntil: earlierWordsUntil === null ? null : new Date(earlierWordsUntil).toISOString(),
      totals,
      shares: reader.sharesOf(name, span, totals),
      basis: reader.basis,
      reviews: dataset.reviews.length,
    };
  });
}

/** So that a caller who changes a watch and then lists them sees the change. */
function untilReadBack(isVisible: () => boolean): Promise<void> {
  const deadline = performance.now() + READ_BACK_MS;
  return until(() => isVisible() || performance.now() > deadline);
}
