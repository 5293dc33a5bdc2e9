import type { Labelled } from "../../lib/pipeline/codecs/predictions";
import { TOLERANCE_MS } from "../../lib/trends/event-clock";
import { dateFault, type DateFault } from "../../lib/trends/post-time";
import type { Held } from "../../lib/trends/time-order";

/** A prediction, with the time at which it counts. */
export interface TimedPost extends Held {
  prediction: Labelled;
  arrival: number;
  fault: DateFault | undefined;
}

export function timedPost(prediction: Labelled, offset: number, readAt: number): TimedPost {
  const { createdAt, classifiedAt } = prediction;
  const arrival = dateFault(classifiedAt, readAt) === undefined ? classifiedAt : readAt;
  const fault = dateFault(createdAt, arrival);
  return { prediction, offset, readAt, arrival, fault, time: fault === undefined ? (createdAt as number) : arrival };
}

/** Whether it was classified soon after it was written. That does not depend on how far behind this service is. */
export function isLive({ time, arrival }: TimedPost): boolean {
  return arrival - time < TOLERANCE_MS;
}
