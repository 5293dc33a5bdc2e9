import { InputError } from "../../../lib/errors";
import type { TrendsView } from "../../../lib/pipeline/trends/view";
import { NameTakenError } from "../../../lib/pipeline/trends/watches";
import type { Transport } from "../../../lib/stream/transport";
import type { Watch } from "../../../lib/trends/watch";
import { HttpError } from "../../../web/server/http-error";
import { BrokerCheck } from "./broker";
import { PipelineData, type Evidence } from "./pipeline-dataset";
import { RetainedPosts } from "./retained-posts";

/** The API reads from the view and writes to the transport. */
export interface Trends {
  view: TrendsView;
  transport: Transport;
  /** The names in the monitor's own UNDERTONE_WEBHOOKS, which the form offers. */
  webhooks?: readonly string[];
}

/** What the routes of the Watches page share. */
export interface Watches extends Trends {
  evidence: Evidence;
  data: PipelineData;
  retained: RetainedPosts;
  broker: BrokerCheck;
}

export function openWatches(trends: Trends, evidence: Evidence): Watches {
  const { view, transport } = trends;
  return {
    ...trends,
    evidence,
    data: new PipelineData(view, evidence),
    retained: new RetainedPosts(transport, () => view.watches()),
    broker: new BrokerCheck(transport),
  };
}

export function findWatch(view: TrendsView, name: string): Watch | undefined {
  return view.watches().find((watch) => watch.name === name.normalize("NFC"));
}

export function requireWatch(view: TrendsView, name: string): Watch {
  const watch = findWatch(view, name);
  if (watch === undefined) throw noSuchWatch(name);
  return watch;
}

export function noSuchWatch(name: string): HttpError {
  return new HttpError(404, `There is no watch ${JSON.stringify(name.slice(0, 60))}.`);
}

/** Answers wrong input with its own message. */
export async function refusingInput<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError
      ? new HttpError(error instanceof NameTakenError ? 409 : 400, error.message)
      : error;
  }
}
