import { InputError } from "../../errors";
import { ALL, checkRoomFor, checkWatch, revise, toWatch, type Watch, type WatchRequest } from "../../trends/watch";
import { AvroCodec } from "../codecs/avro";
import type { Subscription, Transport } from "../../stream/transport";
import { requireTrends } from "./availability";
import { followTable, readTable, type Change } from "./table";

export interface SaveOptions {
  /** With false, a taken name throws a `NameTakenError`. */
  replace?: boolean;
  /** Nothing is sent once it has fired. */
  signal?: AbortSignal;
}

export class NameTakenError extends InputError {
  constructor(readonly watch: Watch) {
    super(`There is already a watch named "${watch.name}".`);
  }
}

/** Adds a watch, or edits the one of that name. Throws an `InputError` for one that is wrong or past a limit. */
export async function addWatch(
  transport: Transport,
  request: WatchRequest,
  { replace = true, signal }: SaveOptions = {},
): Promise<Watch> {
  const { name } = toWatch(request);
  const watches = await readWatches(transport);
  checkRoomFor(name, watches);
  const before = watches.find((other) => other.name === name);
  if (before !== undefined && !replace) throw new NameTakenError(before);
  const watch = revise(request, before, Date.now());
  const avro = await AvroCodec.open(transport.registry, "watches");
  for (const field of ["query", "countFrom", "webhook"] as const) if (watch[field] !== null) avro.requireField(field);
  const value = avro.encode(watch);
  signal?.throwIfAborted();
  await transport.send("watches", [{ partition: 0, key: watch.name, value }]);
  return { ...avro.decode(value) };
}

/** Removes a watch, and so its windows. False when there is none of that name. */
export async function removeWatch(transport: Transport, name: string, signal?: AbortSignal): Promise<boolean> {
  if (name === ALL.name) throw new InputError('The watch "all" always exists, and cannot be removed.');
  const key = name.normalize("NFC");
  if (!(await readWatches(transport)).some((watch) => watch.name === key)) return false;
  signal?.throwIfAborted();
  await transport.send("watches", [{ partition: 0, key, value: null }]);
  return true;
}

/** `all`, and then the others by name. */
export async function readWatches(transport: Transport): Promise<Watch[]> {
  requireTrends(transport);
  const byName = new Map<string, Watch>();
  await readTable(transport, "watches", (changes) => apply(changes, byName));
  return listOf(byName);
}

/** Hands over what `readWatches` gives: once before this resolves, and again after each change. */
export async function followWatches(
  transport: Transport,
  onWatches: (watches: Watch[]) => void,
): Promise<Subscription> {
  requireTrends(transport);
  const byName = new Map<string, Watch>();
  let caughtUp = false;
  const following = await followTable(transport, "watches", (changes) => {
    apply(changes, byName);
    if (caughtUp) onWatches(listOf(byName));
  });
  caughtUp = true;
  onWatches(listOf(byName));
  return following;
}

/** Other producers may write the topic too, so every reader applies the limits, and ignores a watch that breaks them. */
function apply(changes: Change<Watch>[], byName: Map<string, Watch>): void {
  for (const { key, value } of changes) {
    byName.delete(key);
    if (value?.name !== key) continue;
    try {
      checkRoomFor(key, [...byName.values()]);
      byName.set(key, checkWatch(value));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
}

function listOf(byName: Map<string, Watch>): Watch[] {
  return [ALL, ...[...byName.values()].sort((one, other) => (one.name < other.name ? -1 : 1))];
}
