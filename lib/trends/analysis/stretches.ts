import type { Span } from "./calendar";

const MAX_BREAKS = 8;

/**
 * Parts spans, oldest first, at the silences that would take up most of a chart: those that are longer than `minGap`,
 * and than all the time that is left to draw. A replay of 2009 beside today's posts is two stretches.
 */
export function stretchesOf(spans: readonly Span[], minGap: number): Span[] {
  if (spans.length === 0) return [];
  const [start, end] = [spans[0][0], spans[spans.length - 1][1]];
  const lengthOf = ([from, to]: Span): number => to - from;
  const gaps = spans
    .slice(1)
    .map(([from], at): Span => [spans[at][1], from])
    .filter((gap) => lengthOf(gap) > minGap)
    .sort((one, other) => lengthOf(other) - lengthOf(one))
    .slice(0, MAX_BREAKS);
  let left = end - start;
  const breaks = gaps.findLastIndex((gap) => lengthOf(gap) > (left -= lengthOf(gap))) + 1;
  const edges = [start, ...gaps.slice(0, breaks).flat(), end].sort((one, other) => one - other);
  return Array.from({ length: breaks + 1 }, (_, at) => [edges[2 * at], edges[2 * at + 1]]);
}
