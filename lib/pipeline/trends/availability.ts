import { hasTopics, type Transport } from "../../stream/transport";
import type { Topic } from "../topology";

export const TRENDS_TOPICS: readonly Topic[] = ["watches", "trends", "alerts", "trends.state"];

export const TRENDS_NOT_SET_UP =
  "this pipeline was set up without the topics for watches, trends and alerts: run `undertone setup`, then restart its services";

/** False on a pipeline that an earlier release set up. */
export function hasTrends(transport: Transport): boolean {
  return hasTopics(transport, TRENDS_TOPICS);
}

export function requireTrends(transport: Transport): void {
  if (!hasTrends(transport)) throw new Error(TRENDS_NOT_SET_UP);
}
