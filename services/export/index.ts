import { createHash } from "node:crypto";
import { basename, resolve } from "node:path";
import { InputError, messageOf } from "../../lib/errors";
import { FolderSink, type FolderOptions } from "../../lib/export/folder-sink";
import { doubling } from "../../lib/net/back-off";
import { openWholePredictionsDecoder } from "../../lib/pipeline/codecs/predictions";
import type { Prediction } from "../../lib/pipeline/predictions";
import { openHop } from "../../lib/pipeline/run-stage";
import type { Service, ServiceContext } from "../../lib/pipeline/service";
import { exportHop } from "../../lib/pipeline/sink-hops";
import type { Hop } from "../../lib/pipeline/topology";
import { sleep } from "../../lib/process/waiting";
import type { Destination } from "../../lib/settings/export";
import type { Sink, SinkWiring } from "../../lib/stream/sink";
import { joinWithSink } from "../../lib/stream/sink-runner";
import type { Transport } from "../../lib/stream/transport";

const MEGABYTE = 1024 * 1024;
const FOLDER_BATCH = { items: 50_000, bytes: 16 * MEGABYTE, intervalMs: 10_000 };
const DATABASE_BATCH = { items: 10_000, bytes: 4 * MEGABYTE, intervalMs: 1000 };
const backOff = doubling(250, 5000);
/** As for a broker: an address that has never answered is more likely wrong than down. */
const FIRST_CONTACT_MS = 8000;
const STANDBY_POLL_MS = 3000;

export interface ExportOptions extends FolderOptions {
  to: Destination;
  name?: string;
  interval?: number;
  prefix?: string;
  /** For a run that ends at the topic's end: how long it waits for a lost destination. One that follows waits for ever. */
  once?: { outageTimeout: number };
}

export interface Export extends Service {
  /** The destination, without a password. */
  place: string;
  /** With `once`: resolves when all that the topic held at the start is in the destination. */
  caughtUp: Promise<void>;
  /** By this member, so far. */
  written(): number;
}

interface Target {
  sink: Sink<Prediction>;
  batch: SinkWiring<Prediction>["batch"];
  place: string;
  /** The same for every run to this destination. */
  name: string;
}

/** Writes predictions to a database or a folder, from where the last run to it stopped. */
export async function startExport(context: ServiceContext, options: ExportOptions): Promise<Export> {
  const { transport, log } = context;
  const { once, interval, prefix = "" } = options;
  const { sink, batch, place, name } = await targetOf(options);
  const hop = exportHop(options.name ?? name);
  let [written, failingSince] = [0, 0];
  let onCaughtUp = (): void => undefined;
  const caughtUp = new Promise<void>((resolve) => (onCaughtUp = resolve));

  function waitAfter(error: unknown, failures: number): number {
    if (failures === 1) failingSince = Date.now();
    const patience = once && Math.min(once.outageTimeout, member.ready() ? Infinity : FIRST_CONTACT_MS);
    if (Date.now() - failingSince > (patience ?? Infinity)) throw error;
    log.warn({ cause: messageOf(error) }, "the export failed, and will be tried again");
    return backOff(failures);
  }

  function onStandby(signal: AbortSignal): void {
    log.info({ place }, "standing by, because another export writes there");
    if (once) untilGroupHasPassedEnd(transport, hop, signal).then(onCaughtUp, () => undefined);
  }

  const member: Service = joinWithSink(hop, {
    ...(await openHop(context, hop)),
    log,
    decoder: await openWholePredictionsDecoder(transport.registry),
    sink,
    batch: { ...batch, intervalMs: interval ?? batch.intervalMs },
    topicName: prefix + hop.from,
    waitAfter,
    onStandby,
    onWritten: (count) => (written += count),
    onCaughtUp: once && onCaughtUp,
  });
  return { ...member, place, caughtUp, written: () => written };
}

async function targetOf({ to, format, raw }: ExportOptions): Promise<Target> {
  if ("folder" in to) {
    const folder = resolve(to.folder);
    const sink = new FolderSink(folder, { format, raw });
    return { sink, batch: FOLDER_BATCH, place: folder, name: nameOf(basename(folder), folder) };
  }
  if (format !== undefined || raw) throw new InputError("--format and --raw are for a folder, not a database.");
  const { PostgresSink, publicAddress } = await import("../../lib/export/postgres-sink");
  const { host, pathname, username, searchParams } = to.database;
  // The user counts, because each may have a schema of its own.
  const identity = [
    host,
    pathname,
    username,
    ...["host", "port", "user", "options"].map((key) => searchParams.get(key)),
  ];
  const name = nameOf(pathname.slice(1), identity.join("\n"));
  return { sink: new PostgresSink(to.database), batch: DATABASE_BATCH, place: publicAddress(to.database), name };
}

function nameOf(readable: string, identity: string): string {
  const hash = createHash("sha256").update(identity).digest("hex").slice(0, 6);
  return `${readable.replace(/[^\w-]+/g, "_").slice(0, 40)}-${hash}`;
}

/** Waits until the member at work has committed as many records as the topic holds now. */
async function untilGroupHasPassedEnd(transport: Transport, hop: Hop, signal: AbortSignal): Promise<void> {
  const total = async (): Promise<number> => (await transport.offsets(hop.from)).reduce((sum, { end }) => sum + end, 0);
  const target = await total();
  for (;;) {
    // It waits first, because the other may be about to move the group's offsets back to its destination's.
    await sleep(STANDBY_POLL_MS, signal);
    const committed = (await total()) - (await transport.describeGroup(hop).catch(() => ({ lag: Infinity }))).lag;
    signal.throwIfAborted();
    if (committed >= target) return;
  }
}
