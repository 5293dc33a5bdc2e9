import type { ServerResponse } from "node:http";
import type { FastifyReply } from "fastify";
import { HttpError } from "./http-error";

export const MAX_STREAMS = 32;
const HEARTBEAT_MS = 15_000;

export function formatEvent(data: unknown, name?: string): string {
  return `${name === undefined ? "" : `event: ${name}\n`}data: ${JSON.stringify(data)}\n\n`;
}

/** One reader of server-sent events. Nothing ever waits for it: what it has no room for is left out. */
export class EventStream {
  constructor(
    private readonly response: ServerResponse,
    private readonly backlogLimit: number,
  ) {
    response.writeHead(200, { "Content-Type": "text/event-stream; charset=utf-8", "X-Accel-Buffering": "no" });
    response.write("retry: 1000\n\n");
    // The heartbeat keeps proxies from closing a quiet stream. A reader that takes nothing for four beats is gone.
    let stalledBeats = 0;
    response.on("drain", () => (stalledBeats = 0));
    const heartbeat = setInterval(() => {
      if (!response.writableNeedDrain) response.write(":\n\n");
      else if (++stalledBeats >= 4) response.destroy();
    }, HEARTBEAT_MS);
    response.on("close", () => clearInterval(heartbeat));
  }

  /** About how many more bytes may be written now. */
  get room(): number {
    return this.backlogLimit - this.response.writableLength;
  }

  write(events: string): void {
    this.response.write(events);
  }
}

/** The readers of one path, each with what its sender keeps about it. */
export class EventStreams<Reader> extends Map<EventStream, Reader> {
  constructor(private readonly backlogLimit: number) {
    super();
  }

  open(reply: FastifyReply, reader: Reader): EventStream {
    if (this.size >= MAX_STREAMS) {
      throw new HttpError(429, `${MAX_STREAMS} streams are open already. Close one first.`, { "Retry-After": "5" });
    }
    const response = reply.hijack().raw;
    const stream = new EventStream(response, this.backlogLimit);
    this.set(stream, reader);
    response.on("close", () => this.delete(stream));
    return stream;
  }
}
