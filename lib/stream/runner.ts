import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../errors";
import type { Contents, Parcel } from "./codecs/lane";
import { openDeadLetters, unreadable } from "./dead-letters/writer";
import type { Service, ServiceContext } from "./service";
import { Shipment, type Route } from "./shipment";
import { deadLetter, type Outcome, type Stage } from "./stage";
import type { Hop } from "./topology";
import type { Commit, Delivery, IncomingRecord } from "./transport";

/** Work pauses this often, for heartbeats, the other lane and signals. */
const SLICE_MS = 4;
const POSTS_BETWEEN_CLOCK_READS = 16;
/** With a slow stage, results are sent and committed this often and not only at the batch's end. */
const SHIPMENT_MS = 500;

export interface StageWiring<Input, Output> extends Pick<Route<Input, Output>, "inlet" | "outlet" | "onDelivered"> {
  hop: Hop;
  /** Asked for before each run of posts, which is when a classifier takes up a new model. */
  stage(): Stage<Input, Output>;
}

/**
 * Runs a stage as a member of its group. Every post ends as an output, a counted drop or a dead letter, and its record
 * is committed only once those are acknowledged.
 */
export async function runStage<Input, Output>(
  context: ServiceContext,
  wiring: StageWiring<Input, Output>,
): Promise<Service> {
  const { transport, metrics } = context;
  const { hop, inlet, outlet, onDelivered } = wiring;
  const meter = metrics.meter(hop.stage, hop.lane);
  const writeDeadLetters = await openDeadLetters(context, hop);
  const route = { transport, topic: hop.to, inlet, outlet, onDelivered, meter, writeDeadLetters };
  return transport.join(hop, {
    async onBatch(delivery, commit) {
      const startedAt = performance.now();
      await inlet.prepare(delivery.records);
      await processBatch(route, wiring.stage, delivery, commit);
      meter.batchTook((performance.now() - startedAt) / 1000);
    },
  });
}

/** When interrupted it returns with its current shipment unsent and uncommitted, so nothing is repeated. */
async function processBatch<Input, Output>(
  route: Route<Input, Output>,
  currentStage: () => Stage<Input, Output>,
  { partition, records, nextOffset, interrupted }: Delivery,
  commit: Commit,
): Promise<void> {
  let shipment = new Shipment(route, partition);
  let stage = currentStage();
  let shippedAt = performance.now();
  let pausedAt = shippedAt;
  let handled = 0;

  for (const record of records) {
    const { parcels, marker } = unpack(route, record, partition, shipment);
    for (const parcel of parcels) {
      apply(stage, record, parcel, shipment);
      if (++handled % POSTS_BETWEEN_CLOCK_READS > 0 || performance.now() - pausedAt < SLICE_MS) continue;
      await nextTurn();
      if (interrupted()) return;
      pausedAt = performance.now();
    }
    if (marker === null && pausedAt - shippedAt < SHIPMENT_MS) continue;
    await (marker === null ? shipment.send() : shipment.sendWithMarker(record, marker));
    commit(partition, record.offset + 1);
    shipment = new Shipment(route, partition);
    stage = currentStage();
    shippedAt = pausedAt = performance.now();
  }
  await shipment.send();
  commit(partition, nextOffset);
}

function unpack<Input, Output>(
  { inlet }: Route<Input, Output>,
  record: IncomingRecord,
  partition: number,
  shipment: Shipment<Input, Output>,
): Contents<Input> {
  try {
    const contents = inlet.unpack(record, partition);
    if (contents.parcels.length === 0 && contents.marker === null) shipment.drop("not-a-post");
    return contents;
  } catch (error) {
    shipment.reject(unreadable(record, error));
    return { parcels: [], marker: null };
  }
}

function apply<Input, Output>(
  stage: Stage<Input, Output>,
  record: IncomingRecord,
  parcel: Parcel<Input>,
  shipment: Shipment<Input, Output>,
): void {
  let outcome: Outcome<Output>;
  try {
    outcome = stage(parcel.item);
  } catch (error) {
    outcome = deadLetter("stage-failed", messageOf(error));
  }
  if (outcome.type === "ok") shipment.add(record, parcel, outcome.output);
  else if (outcome.type === "drop") shipment.drop(outcome.reason);
  else shipment.rejectPost(record, parcel, outcome.reason, outcome.detail);
}
