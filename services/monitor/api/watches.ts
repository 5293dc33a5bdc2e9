import { isDeepStrictEqual } from "node:util";
import { Type, type Static } from "@sinclair/typebox";
import { InputError } from "../../../lib/errors";
import { until } from "../../../lib/pipeline/drained";
import type { Transport } from "../../../lib/stream/transport";
import { TRENDS_NOT_SET_UP } from "../../../lib/pipeline/trends/availability";
import type { TrendsView } from "../../../lib/pipeline/trends/view";
import { addWatch, removeWatch } from "../../../lib/pipeline/trends/watches";
import { alertAsJson, windowAsJson } from "../../../lib/trends/json";
import type { Watch } from "../../../lib/trends/watch";
import { WINDOW_SIZES } from "../../../lib/trends/windows";
import { HttpError } from "../../../web/server/http-error";
import { BODY_REFUSALS, GUARD_REFUSALS, ref, refusal } from "../../../web/server/openapi";
import type { App } from "../../../web/server/site";
import { AlertBody, oneOf, WatchBody, WatchRequest, WindowBody } from "./watch-schemas";

/** The API reads from the view and writes to the transport. */
export interface Trends {
  view: TrendsView;
  transport: Transport;
}

const DEFAULT_ALERTS = 200;
const MAX_ALERTS = 2000;
/** How long a change may take to come back from the topic before its caller is answered all the same. */
const READ_BACK_MS = 3000;

const Name = Type.Object({ name: Type.String() });
const REFUSALS = { ...GUARD_REFUSALS, 503: refusal("The pipeline lacks the topics: run `undertone setup`.") };
const NO_SUCH_WATCH = refusal("There is no such watch.");
const BAD_PARAMETER = refusal("A parameter is unknown or wrong.");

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
    ...REFUSALS,
  },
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

/** `trends` is undefined on a pipeline that lacks the topics. The routes then say what to do about it. */
export function addWatchRoutes(app: App, trends: Trends | undefined): void {
  function requireTrends(): Trends {
    if (trends) return trends;
    throw new HttpError(503, `Watches are not available: ${TRENDS_NOT_SET_UP}.`);
  }

  for (const schema of [WatchRequest, WatchBody, WindowBody, AlertBody]) app.addSchema(schema);

  app.get("/api/watches", { schema: LIST }, () => {
    const { view } = requireTrends();
    return view.watches().map((watch) => withTotals(view, watch));
  });

  app.post("/api/watches", { schema: ADD }, async ({ body }) => {
    const { view, transport } = requireTrends();
    const watch = await addWatch(transport, body).catch(refuseInput);
    await untilReadBack(() => isDeepStrictEqual(findWatch(view, watch.name), watch));
    return withTotals(view, watch);
  });

  app.delete("/api/watches/:name", { schema: REMOVE }, async ({ params: { name } }, reply) => {
    const { view, transport } = requireTrends();
    if (!(await removeWatch(transport, name).catch(refuseInput))) throw noSuchWatch(name);
    await untilReadBack(() => findWatch(view, name) === undefined);
    return reply.code(204).send(null);
  });

  app.get("/api/watches/:name/windows", { schema: WINDOWS }, ({ params: { name }, query: { size = "hour" } }) => {
    const { view } = requireTrends();
    const watch = findWatch(view, name);
    if (!watch) throw noSuchWatch(name);
    return view.windows(watch.name, size).map(windowAsJson);
  });

  app.get("/api/alerts", { schema: ALERTS }, ({ query: { watch, limit = DEFAULT_ALERTS } }) => {
    const alerts = requireTrends().view.alerts();
    const wanted = watch === undefined ? alerts : alerts.filter((alert) => alert.watch === watch.normalize("NFC"));
    return wanted.slice(-limit).map(alertAsJson);
  });
}

function findWatch(view: TrendsView, name: string): Watch | undefined {
  return view.watches().find((watch) => watch.name === name.normalize("NFC"));
}

function withTotals(view: TrendsView, watch: Watch): Static<typeof WatchBody> {
  const totals = new Map<string, number>();
  for (const { counts } of view.windows(watch.name, "day")) {
    for (const [label, count] of Object.entries(counts)) totals.set(label, (totals.get(label) ?? 0) + count);
  }
  return { ...watch, totals: Object.fromEntries(totals) };
}

/** So that a caller who changes a watch and then lists them sees the change. */
function untilReadBack(isVisible: () => boolean): Promise<void> {
  const deadline = performance.now() + READ_BACK_MS;
  return until(() => isVisible() || performance.now() > deadline);
}

function refuseInput(error: unknown): never {
  throw error instanceof InputError ? new HttpError(400, error.message) : error;
}

function noSuchWatch(name: string): HttpError {
  return new HttpError(404, `There is no watch ${JSON.stringify(name.slice(0, 60))}.`);
}
