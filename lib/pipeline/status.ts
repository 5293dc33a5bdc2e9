import type { Manifest } from "../../schemas/records";
import { messageOf } from "../errors";
import { readMembers } from "./activity";
import { Catalogue } from "./broadcast/catalogue";
import { readTopic } from "../stream/reading";
import { hopsWithSinks } from "./sink-hops";
import { TOPIC_NAMES, type Topic } from "./topology";
import { hasTopics, sizeOf, type GroupStatus, type OffsetRange, type Transport } from "../stream/transport";

/** Only reading tells records from markers and aborted records, so only small topics are counted. */
const MAX_COUNTED = { offsets: 20_000, bytes: 4 * 1024 * 1024 };

interface RecordCount {
  records: number;
  /** If not, `records` is the number of offsets, which is an upper bound. */
  counted: boolean;
}

export interface PipelineStatus {
  topics: ({ name: string; partitions: number } & RecordCount)[];
  groups: (GroupStatus & { name: string; topic: string })[];
  activeModel: Manifest | null;
  /** The model that each running classifier has, which may not yet be the active one. */
  classifiers: { member: string; model: string | null }[];
  /** What could not be shown, and why. */
  notes: string[];
}

export async function readStatus(transport: Transport, prefix: string): Promise<PipelineStatus> {
  const status: PipelineStatus = { topics: [], groups: [], activeModel: null, classifiers: [], notes: [] };
  const isThere = (topic: Topic): boolean => hasTopics(transport, [topic]);
  const missing = TOPIC_NAMES.filter((topic) => !isThere(topic)).map((topic) => prefix + topic);
  if (missing.length > 0) {
    status.notes.push(
      `Missing topics: ${missing.join(", ")}. What uses them is off: run \`undertone setup\`, then restart the services.`,
    );
  }

  /** A part that this user may not read must not hide the others. */
  async function show(what: string, read: () => Promise<unknown>): Promise<void> {
    await read().catch((error: unknown) => status.notes.push(`Cannot show ${what}: ${messageOf(error)}`));
  }

  for (const topic of TOPIC_NAMES.filter(isThere)) {
    const ranges = await transport.offsets(topic);
    const count = await countRecords(transport, topic, ranges);
    status.topics.push({ name: prefix + topic, partitions: ranges.length, ...count });
  }
  for (const hop of (await hopsWithSinks(transport)).filter(({ from, to }) => isThere(from) && isThere(to))) {
    const [name, topic] = [prefix + hop.group, hop.source ?? prefix + hop.from];
    await show(`the group ${name}`, async () =>
      status.groups.push({ name, topic, ...(await transport.describeGroup(hop)) }),
    );
  }
  for (const { name, topic, pastEnd } of status.groups) {
    if (pastEnd === undefined) continue;
    status.notes.push(
      `The group ${name} stands past the end of ${topic} in partition(s) ${pastEnd.join(", ")}, so its lag is unknown. A member will resume where the log diverges.`,
    );
  }
  await show("the classifiers", async () => {
    const members = (await readMembers(transport)).filter(({ stage }) => stage === "classify");
    status.classifiers = members.map(({ member, model }) => ({ member, model }));
  });
  if (!isThere("models")) return status;
  const catalogue = await Catalogue.read(transport);
  return { ...status, activeModel: catalogue.manifestOf(catalogue.history()[0]) ?? null };
}

async function countRecords(transport: Transport, topic: Topic, ranges: OffsetRange[]): Promise<RecordCount> {
  const bound = { records: ranges.reduce((sum, { start, end }) => sum + end - start, 0), counted: false };
  if (bound.records > MAX_COUNTED.offsets) return bound;
  let [records, bytes] = [0, 0];
  try {
    for await (const batch of readTopic(transport, topic, ranges)) {
      records += batch.records.length;
      for (const record of batch.records) bytes += sizeOf(record);
      if (bytes > MAX_COUNTED.bytes) return bound;
    }
    return { records, counted: true };
  } catch {
    // This user may describe the topic, but not read it.
    return bound;
  }
}
