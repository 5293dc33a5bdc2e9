import { COLOURS, FONT, heading, plain, renderSvg, WIDTH } from "./render";

const HEIGHT = 280;
const [SMALLEST, LARGEST] = [12, 42];
/** A character's width in font sizes: generous, as no font can be measured here. */
const NARROW = 0.6;
const WIDE = 1.1;

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Terms come commonest first. Each takes the first free place on a spiral, or is left out. */
export function wordCloud(title: string, terms: [term: string, count: number][]): Promise<string> {
  const { option, bottom } = heading(title, []);
  const placed: Box[] = [];
  const graphic = terms.flatMap(([term, count], rank) => {
    const text = plain(term, 24);
    const fontSize = Math.max(SMALLEST, Math.round(LARGEST * Math.sqrt(count / terms[0][1])));
    const width =
      6 +
      fontSize * [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" || /[mw]/.test(letter) ? WIDE : NARROW), 0);
    const box = freePlace(width, 1.15 * fontSize, bottom, placed);
    if (box === undefined) return [];
    placed.push(box);
    const style = {
      text,
      fontSize,
      fontFamily: FONT,
      fill: COLOURS[rank % 3],
      align: "center",
      verticalAlign: "middle",
    };
    return [{ type: "text", x: box.x, y: box.y, style }];
  });
  return renderSvg({ ...option, graphic }, HEIGHT);
}

function freePlace(width: number, height: number, top: number, placed: Box[]): Box | undefined {
  for (let angle = 0; angle < 150; angle += 0.1) {
    const [x, y] = [WIDTH / 2 + 3 * angle * Math.cos(angle), (top + HEIGHT) / 2 + angle * Math.sin(angle)];
    const isInside =
      Math.abs(x - WIDTH / 2) + width / 2 < WIDTH / 2 && y - height / 2 > top - 8 && y + height / 2 < HEIGHT;
    const meets = (box: Box): boolean =>
      2 * Math.abs(box.x - x) < box.width + width && 2 * Math.abs(box.y - y) < box.height + height;
    if (isInside && !placed.some(meets)) return { x, y, width, height };
  }
  return undefined;
}
