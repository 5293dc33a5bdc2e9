import { randomBytes } from "node:crypto";
import { gunzipSync, gzipSync } from "node:zlib";
import type { TrendsState } from "../../schemas/records";
import type { AvroCodec } from "../../lib/pipeline/codecs/avro";
import type { OutgoingRecord, Transport } from "../../lib/stream/transport";
import { readTable } from "../../lib/pipeline/trends/table";
import { FORMAT_VERSION, fromFormat1, type SnapshotName, type Snapshots } from "./snapshots";

const PART_BYTES = 512 * 1024;

export type Loaded = Partial<Snapshots> & {
  /** Whether no other member has written since this one did. */
  isOwn: boolean;
};

/**
 * Keeps snapshots on the `trends.state` topic. A snapshot may take several records, and a crash may come between them,
 * so each is written under the keys of the last but one, and the newest that is whole counts.
 */
export class SavedState {
  private readonly writer = randomBytes(8).toString("hex");
  private readonly sequences: Record<SnapshotName, number> = { counts: 0, detector: 0 };

  constructor(private readonly avro: AvroCodec<TrendsState>) {}

  async load(transport: Transport): Promise<Loaded> {
    const parts = new Map<string, TrendsState | null>();
    await readTable(transport, "trends.state", (changes) => changes.forEach(({ key, value }) => parts.set(key, value)));
    const loaded: Loaded = { isOwn: true };
    for (const name of ["counts", "detector"] as const) {
      const whole = [0, 1].map((slot) => wholeSnapshot(parts, `${name}/${slot}`)).filter((own) => own.length > 0);
      const newest = whole.sort(([one], [other]) => one.sequence - other.sequence).at(-1);
      this.sequences[name] = newest?.[0].sequence ?? 0;
      if (newest === undefined) continue;
      loaded.isOwn &&= newest[0].writer === this.writer;
      Object.assign(loaded, { [name]: parse(name, newest) });
    }
    return loaded;
  }

  recordsOf<Name extends SnapshotName>(name: Name, snapshot: Snapshots[Name]): OutgoingRecord[] {
    const sequence = ++this.sequences[name];
    const whole = gzipSync(JSON.stringify(snapshot), { level: 1 });
    const parts = Math.ceil(whole.length / PART_BYTES);
    return Array.from({ length: parts }, (_, part) => {
      const bytes = whole.subarray(part * PART_BYTES, (part + 1) * PART_BYTES);
      const value = this.avro.encode({ version: FORMAT_VERSION, writer: this.writer, sequence, part, parts, bytes });
      return { partition: 0, key: `${name}/${sequence % 2}/${part}`, value };
    });
  }
}

/** Its parts in order, or none when one is missing. */
function wholeSnapshot(byKey: Map<string, TrendsState | null>, slot: string): TrendsState[] {
  const first = byKey.get(`${slot}/0`);
  const parts: TrendsState[] = [];
  while (first && parts.length < first.parts) {
    const part = byKey.get(`${slot}/${parts.length}`);
    if (part?.sequence !== first.sequence || part.writer !== first.writer) return [];
    parts.push(part);
  }
  return parts;
}

function parse(name: SnapshotName, parts: TrendsState[]): Snapshots[SnapshotName] {
  const [{ version }] = parts;
  if (version > FORMAT_VERSION) {
    throw new Error(`the topic trends.state is in format ${version}, which a newer Undertone wrote: upgrade this one`);
  }
  const snapshot: unknown = JSON.parse(gunzipSync(Buffer.concat(parts.map(({ bytes }) => bytes))).toString());
  return version === FORMAT_VERSION ? (snapshot as Snapshots[SnapshotName]) : fromFormat1(name, snapshot);
}
