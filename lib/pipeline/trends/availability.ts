import { TRENDS_TOPICS } from "../topology";
import type { Transport } from "../../stream/transport";

export const TRENDS_NOT_SET_UP =
  "this pipeline was set up without the topics for watches, trends and alerts: run `undertone setup`, then restart its services";

/** False on a pipeline that an earlier release set up. */
export function hasTrends(transport: Transport): boolean {
  return TRENDS_TOPICS.every((topic) => !transport.missingTopics?.includes(topic));
}

export function requireTrends(transport: Transport): void {
  if (!hasTrends(transport)) throw new Error(TRENDS_NOT_SET_UP);
}
