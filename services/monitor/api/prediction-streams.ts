import type { Prediction } from "../../../lib/stream/predictions";
import { EventStreams, formatEvent, type EventStream } from "../http/event-streams";
import type { Exchange } from "../http/site";
import { parsePostFilter, type PostFilter } from "./post-filter";

const BACKLOG_BYTES = 2 * 1024 * 1024;

interface Reader {
  accepts: PostFilter;
  /** Predictions left out that it has not been told of. */
  skipped: number;
}

/** `GET /api/predictions`: every prediction for a reader that keeps up, and a count of the rest for one that cannot. */
export class PredictionStreams {
  private readonly streams = new EventStreams<Reader>(BACKLOG_BYTES);

  open({ response, url }: Exchange): void {
    const reader = { accepts: parsePostFilter(url.searchParams), skipped: 0 };
    const stream = this.streams.open(response, reader);
    response.on("drain", () => reportSkipped(stream, reader));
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

function toJson(prediction: Prediction): object {
  const { id, text, label, confidence, scores, model, source, trueLabel } = prediction;
  const [createdAt, classifiedAt] = [isoTime(prediction.createdAt), isoTime(prediction.classifiedAt)];
  return { id, text, label, confidence, scores, model, source, trueLabel, createdAt, classifiedAt };
}

/** `toJSON` gives null for a time out of range, where `toISOString` would throw. */
function isoTime(time: number | null): string | null {
  return time === null ? null : new Date(time).toJSON();
}
