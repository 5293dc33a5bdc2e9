// What the charts share. A canvas cannot read the theme, so colours are taken from elements that can.
import { element } from "./dom.js";
import { labelTag, toneOf } from "./label-parts.js";

/** Lines differ by more than their colour: solid, dotted, dashed, as in the legend. */
const DASHES = [[], [2, 4], [8, 4]];

export function dashOf(place: number): number[] {
  return DASHES[place % DASHES.length].map((length) => length * devicePixelRatio);
}

export function legendEntry(label: string, ...value: (Node | string)[]): HTMLElement {
  return element("li", toneOf(label), element("span", "stroke"), labelTag(label), element("b", "", ...value));
}

export function colourInLegend(legend: HTMLElement, place: number): string {
  return getComputedStyle(legend.querySelectorAll(".tag")[place]).color;
}

/** An axis in the colours of the `.chart` element that holds it. */
export function themedAxis(frame: HTMLElement): uPlot.Axis {
  return {
    font: "12px Inter, system-ui, sans-serif",
    stroke: () => getComputedStyle(frame).color,
    grid: { stroke: () => getComputedStyle(frame).borderColor, width: 1 },
    ticks: { show: false },
    gap: 10,
  };
}

export function sizeOf(frame: HTMLElement): { width: number; height: number } {
  return { width: frame.clientWidth, height: frame.clientHeight };
}
