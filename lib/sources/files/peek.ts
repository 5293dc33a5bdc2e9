/** A pipe that is silent for this many milliseconds has said what it has for now. */
const PAUSE = 500;

export interface Peeked<Item> {
  head: Item[];
  /** What follows the head. */
  rest: AsyncIterable<Item>;
  ended: boolean;
}

/** Takes items until there are `enough`, or until the source pauses when those so far `willDo`. */
export async function peek<Item>(
  source: AsyncIterable<Item>,
  enough: (head: Item[]) => boolean,
  willDo?: (head: Item[]) => boolean,
): Promise<Peeked<Item>> {
  const iterator = source[Symbol.asyncIterator]();
  const head: Item[] = [];
  let awaited: Promise<IteratorResult<Item>> | undefined;
  let ended = false;
  while (!ended && !enough(head)) {
    awaited = iterator.next();
    if (willDo?.(head) && (await pauses(awaited))) break;
    const result = await awaited;
    awaited = undefined;
    if (result.done) ended = true;
    else head.push(result.value);
  }
  function next(): Promise<IteratorResult<Item>> {
    const result = awaited ?? iterator.next();
    awaited = undefined;
    return result;
  }
  return { head, ended, rest: { [Symbol.asyncIterator]: () => ({ next }) } };
}

function pauses(awaited: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PAUSE, true);
    function answered(): void {
      clearTimeout(timer);
      resolve(false);
    }
    awaited.then(answered, answered);
  });
}

export async function* prepend<Item>(first: Item, rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  yield first;
  yield* rest;
}

export function totalLength(items: readonly { length: number }[]): number {
  return items.reduce((sum, item) => sum + item.length, 0);
}

/** The first bytes of a stream, which is `length` or more unless a line ends sooner, and the whole stream. */
export async function peekBytes(
  source: AsyncIterable<Buffer>,
  length: number,
): Promise<{ start: Buffer; bytes: AsyncIterable<Buffer> }> {
  const endsLine = (chunks: Buffer[]): boolean => chunks.at(-1)?.at(-1) === 0x0a;
  const { head, rest } = await peek(source, (chunks) => totalLength(chunks) >= length, endsLine);
  const start = Buffer.concat(head);
  return { start, bytes: prepend(start, rest) };
}
