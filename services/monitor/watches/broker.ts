import type { FastifyReply } from "fastify";
import type { Transport } from "../../../lib/stream/transport";
import { HttpError } from "../../../web/server/http-error";

const ANSWER_MS = 4000;

/** Tells whether Kafka answers. The transport waits out an outage in silence, so this asks with a time limit. */
export class BrokerCheck {
  private asking?: { answered: Promise<boolean>; limit: Promise<boolean> };

  constructor(private readonly transport: Transport) {}

  /** One question is open at a time, however long an outage lasts. */
  answers(): Promise<boolean> {
    if (this.asking === undefined) {
      let timer: NodeJS.Timeout;
      const limit = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, ANSWER_MS, false).unref()));
      const answered = this.transport.offsets("watches").then(Boolean, () => false);
      this.asking = { answered, limit };
      void answered.then(() => {
        clearTimeout(timer);
        this.asking = undefined;
      });
    }
    return Promise.race([this.asking.answered, this.asking.limit]);
  }

  /** `consequence` completes "Kafka does not answer, so …". */
  async require(consequence: string): Promise<void> {
    if (!(await this.answers())) throw new HttpError(503, `Kafka does not answer, so ${consequence}. Try again later.`);
  }
}

/** Fires when the caller has gone, so that a change which was cancelled is not made later. */
export function whileCallerWaits({ raw }: FastifyReply): AbortSignal {
  const waiting = new AbortController();
  const cancel = (): void => waiting.abort(new HttpError(400, "The request was cancelled."));
  if (raw.destroyed) cancel();
  else raw.once("close", cancel);
  return waiting.signal;
}
