import { Type, type Static } from "@sinclair/typebox";
import type { Prediction } from "../../../lib/pipeline/predictions";
import { EventStreams, formatEvent, MAX_STREAMS, type EventStream } from "../../../web/server/event-streams";
import { GUARD_REFUSALS, refusal } from "../../../web/server/openapi";
import type { App } from "../../../web/server/site";
import { FilterQuery, postFilter, type PostFilter } from "./post-filter";
import { VERDICT_FIELDS } from "./verdict";

const BACKLOG_BYTES = 2 * 1024 * 1024;

const TextOrNull = Type.Union([Type.String(), Type.Null()]);
const Time = Type.Union([Type.String({ format: "date-time" }), Type.Null()]);
const PredictionEvent = Type.Object(
  {
    id: Type.String(),
    text: Type.String(),
    ...VERDICT_FIELDS,
    source: Type.String(),
    lang: TextOrNull,
    author: TextOrNull,
    trueLabel: TextOrNull,
    createdAt: Time,
    classifiedAt: Time,
  },
  { $id: "Prediction" },
);
const SkippedEvent = Type.Object({ count: Type.Integer({ minimum: 1 }) }, { $id: "Skipped" });

const SCHEMA = {
  operationId: "followPredictions",
  summary: "Follow predictions as server-sent events",
  description:
    "The stream begins with the next prediction, and cannot be resumed. An unnamed event holds a Prediction. " +
    "The pipeline never waits for a reader: one that falls 2 MiB behind misses predictions, and an event named " +
    "`skipped` then holds their number.",
  querystring: FilterQuery,
  response: {
    200: {
      description: "An endless stream of events, whose data is JSON.",
      content: {
        "text/event-stream": {
          schema: Type.String(),
          "x-events": {
            message: { $ref: "#/components/schemas/Prediction" },
            skipped: { $ref: "#/components/schemas/Skipped" },
          },
        },
      },
    },
    400: refusal("A parameter is unknown or too long."),
    ...GUARD_REFUSALS,
    429: refusal(`${MAX_STREAMS} streams are open already.`),
  },
};

interface Reader {
  accepts: PostFilter;
  /** Predictions left out that it has not been told of. */
  skipped: number;
}

/** `GET /api/predictions`: every prediction for a reader that keeps up, and a count of the rest for one that cannot. */
export class PredictionStreams {
  private readonly streams = new EventStreams<Reader>(BACKLOG_BYTES);

  addRoute(app: App): void {
    app.addSchema(PredictionEvent).addSchema(SkippedEvent);
    app.get("/api/predictions", { schema: SCHEMA }, (request, reply) => {
      const reader = { accepts: postFilter(request.query), skipped: 0 };
      const stream = this.streams.open(reply, reader);
      reply.raw.on("drain", () => reportSkipped(stream, reader));
    });
  }

  send(predictions: readonly Prediction[]): void {
    const formatted: string[] = [];
    for (const [stream, reader] of this.streams) {
      if (stream.room > 0) reportSkipped(stream, reader);
      const { room } = stream;
      let events = "";
      predictions.forEach((prediction, index) => {
        if (!reader.accepts(prediction)) return;
        if (events.length < room) events += formatted[index] ??= formatEvent(toJson(prediction));
        else reader.skipped++;
      });
      if (events !== "") stream.write(events);
    }
  }
}

function reportSkipped(stream: EventStream, reader: Reader): void {
  if (reader.skipped > 0) stream.write(formatEvent({ count: reader.skipped }, "skipped"));
  reader.skipped = 0;
}

function toJson(prediction: Prediction): Static<typeof PredictionEvent> {
  const { id, text, label, confidence, scores, model, source, lang, author, trueLabel } = prediction;
  const [createdAt, classifiedAt] = [isoTime(prediction.createdAt), isoTime(prediction.classifiedAt)];
  return { id, text, label, confidence, scores, model, source, lang, author, trueLabel, createdAt, classifiedAt };
}

/** `toJSON` gives null for a time out of range, where `toISOString` would throw. */
function isoTime(time: number | null): string | null {
  return time === null ? null : new Date(time).toJSON();
}
