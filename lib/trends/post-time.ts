import { MINUTE } from "./windows";

/** Clocks differ, so a date may lie this far after the post's arrival. */
const MAX_AHEAD_MS = 5 * MINUTE;
/** An earlier date is a placeholder, such as 0. The bound also limits how many day windows there can be. */
const EARLIEST = Date.UTC(1990, 0, 1);

export const DATE_FAULTS = ["undated", "future", "too-old"] as const;
export type DateFault = (typeof DATE_FAULTS)[number];

/** Why a post is counted at its arrival and not at its own date, if it is. */
export function dateFault(createdAt: number | null, arrival: number): DateFault | undefined {
  if (createdAt === null) return "undated";
  if (createdAt > arrival + MAX_AHEAD_MS) return "future";
  return createdAt < EARLIEST ? "too-old" : undefined;
}
