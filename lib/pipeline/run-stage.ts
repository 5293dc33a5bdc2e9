// The runners of lib/stream, given this pipeline's metrics, dead letters and lanes.
import { paceOf } from "../stream/pacing";
import { joinWithStage, type CurrentStage } from "../stream/runner";
import { joinWithState, type StageWithState } from "../stream/stateful-runner";
import { requireTopics } from "../stream/transport";
import type { Contents, Decoder, Encoder, Envelope } from "./codecs/lane";
import { openDeadLetters } from "./dead-letters/writer";
import type { Meter } from "../stream/meter";
import type { WriteDeadLetters } from "../stream/rejection";
import type { Service, ServiceContext } from "./service";
import type { Hop } from "./topology";

export interface StageWiring<Input, Output> {
  hop: Hop;
  decoder: Decoder<Input>;
  encoder: Encoder<Output>;
  stage: CurrentStage<Input, Output>;
  onDelivered?(envelopes: Envelope<Output>[]): void;
}

export async function runStage<Input, Output>(
  context: ServiceContext,
  { hop, stage, ...codecs }: StageWiring<Input, Output>,
): Promise<Service> {
  const route = { ...codecs, ...(await openHop(context, hop)), topic: hop.to, emptyReason: "not-a-post" };
  return joinWithStage<Input, Output>(hop, route, stage, paceOf(hop.lane === "live" ? "foreground" : "background"));
}

export type StatefulStage<Input> = StageWithState<Contents<Input>>;

export interface StatefulWiring<Input> {
  hop: Hop;
  decoder: Decoder<Input>;
  stage: StatefulStage<Input>;
  /** Between checkpoints. */
  intervalMs: number;
}

export async function runStatefulStage<Input>(
  context: ServiceContext,
  { hop, ...wiring }: StatefulWiring<Input>,
): Promise<Service> {
  return joinWithState(hop, { ...wiring, ...(await openHop(context, hop)) });
}

/** What every runner needs. It throws if one of the hop's topics is missing. */
export async function openHop(
  context: ServiceContext,
  hop: Hop,
): Promise<Pick<ServiceContext, "transport"> & { meter: Meter; writeDeadLetters: WriteDeadLetters }> {
  const { transport, metrics } = context;
  await requireTopics(transport, [hop.from, hop.to]);
  return {
    transport,
    meter: metrics.meter(hop.stage, hop.lane),
    writeDeadLetters: await openDeadLetters(context, hop),
  };
}
