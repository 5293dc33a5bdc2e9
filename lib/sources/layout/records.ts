import { quoted } from "../../format/printable";
import { isMissing, type Draft } from "../fields/draft";
import { isObject, stringOf, type JsonObject } from "../shapes/json";
import { recognise, type Recognised } from "../shapes/recognise";
import { emptyEntry, type Entries, type Entry } from "./entries";
import type { Records, Value } from "../files/contents";
import { SAMPLE_ROWS } from "../files/header";
import type { ReadOptions } from "../files/options";
import { peek, totalLength } from "../files/peek";
import { RecordLayout } from "./record-layout";
import { recordsIn } from "../files/json/unwrap";

const SAMPLE_BYTES = 2 ** 22;

interface Item extends Value {
  /** Set for what one of the services wrote. */
  known?: Recognised;
}

/** Reads values as posts. The fields are chosen from the first records, as a table's columns are from its first rows. */
export async function readRecords(
  { format, values, live, header, sampled }: Records,
  options: ReadOptions,
): Promise<Entries> {
  const shapes = new Set<string>();
  const passedOver = new Set<string>();
  const passOver = (key: string): unknown => passedOver.size < 5 && passedOver.add(quoted(key));
  /** Set if later records will have only these fields, and so could pass for a service's. */
  let used: Set<string> | undefined;
  function itemsOf(item: Value, isWholeFile = false): Item[] {
    const known = isObject(item.value) && !used ? recognise(item.value) : undefined;
    if (known) return [{ ...item, known }];
    const records = item.cells ? undefined : recordsIn(item.value, passOver, isWholeFile);
    return records?.flatMap((value) => itemsOf({ line: item.line, value })) ?? [item];
  }
  async function* items(): AsyncGenerator<Item[]> {
    for await (const batch of values) yield batch.flatMap((item) => itemsOf(item));
  }
  const hasAny = (batches: Item[][]): boolean => totalLength(batches) > 0;
  const hasEnough = (batches: Item[][]): boolean =>
    totalLength(batches) >= SAMPLE_ROWS || batches.flat().reduce((sum, { size = 0 }) => sum + size, 0) > SAMPLE_BYTES;
  const { head, rest, ended } = await peek(items(), hasEnough, live ? hasAny : undefined);
  if (ended && totalLength(head) === 1) {
    if (recordsIn(head.flat()[0].value, () => undefined, true)) passedOver.clear();
    head.push(itemsOf(head.splice(0).flat()[0], true));
  }
  const sample = head.flat().filter(({ value }) => isObject(value));
  const layout = new RecordLayout(
    // Spread over a long list, since one that is already in memory may be sorted. An even step could see only
    // one of two kinds of record that alternate.
    sample.filter((_, index) => ((index * Math.SQRT2) % 1) * sample.length < 2 * SAMPLE_ROWS).map(sampleOf),
    options,
  );
  if (ended) layout.checkChosen();
  if (sampled && sample.length > 0 && !sample.some(({ known }) => known))
    used = layout.fieldsUsedIn(sample[0].value as JsonObject);
  sampled?.(used);

  function entriesOf({ value, known, line, fault, cells }: Item): Entry[] {
    if (value === undefined) return [emptyEntry(line, fault)];
    if (typeof value === "string") return [{ ...emptyEntry(line), text: value }];
    if (!isObject(value)) return [emptyEntry(line, "not a JSON object")];
    const drafts = known ? layout.amend(known.drafts, value) : layout.read(value);
    if (drafts === undefined) return [{ ...emptyEntry(line, whyNoText(value)), cells }];
    shapes.add(known?.shape ?? "records");
    return drafts.map((draft) => entryOf(draft, line, cells));
  }
  async function* batches(): AsyncGenerator<Entry[]> {
    yield head.splice(0).flat().flatMap(entriesOf);
    for await (const batch of rest) yield batch.flatMap(entriesOf);
    layout.checkChosen();
  }
  return {
    describe: () => [[format, ...shapes].join(", "), ...layout.description],
    notes: () => [
      ...layout.notes,
      ...(passedOver.size > 0 ? [`not read: the texts in ${[...passedOver].join(", ")}`] : []),
    ],
    header,
    batches: batches(),
  };
}

function sampleOf({ value, known }: Item): { record: JsonObject; text?: string } {
  return { record: value as JsonObject, text: known && stringOf(known.drafts.at(0)?.text) };
}

function entryOf(
  { id, text, label, date, author, lang, source, attributes }: Draft,
  line: number,
  cells?: string[],
): Entry {
  return {
    id,
    text,
    label: isMissing(label) ? "" : label,
    date: isMissing(date) ? "" : date,
    author,
    lang,
    source,
    line,
    fault: undefined,
    cells,
    attributes,
  };
}

function whyNoText(record: JsonObject): string {
  const keys = Object.keys(record).slice(0, 8).map(quoted).join(", ");
  return `no text${keys && ` among ${keys}`}; --text-column names it`;
}
