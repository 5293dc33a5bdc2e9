import type { Manifest } from "../../schemas/records";
import { readMembers } from "./activity";
import { Catalogue } from "./broadcast/catalogue";
import { HOPS, TOPIC_NAMES } from "./topology";
import type { GroupStatus, Transport } from "./transport";

export interface PipelineStatus {
  topics: { name: string; partitions: number; records: number }[];
  groups: (GroupStatus & { name: string; topic: string })[];
  activeModel: Manifest | null;
  /** The model that each running classifier has, which may not yet be the active one. */
  classifiers: { member: string; model: string | null }[];
}

export async function readStatus(transport: Transport, prefix: string): Promise<PipelineStatus> {
  const status: Pick<PipelineStatus, "topics" | "groups"> = { topics: [], groups: [] };
  for (const topic of TOPIC_NAMES) {
    const ranges = await transport.offsets(topic);
    const records = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
    status.topics.push({ name: prefix + topic, partitions: ranges.length, records });
  }
  for (const hop of HOPS) {
    status.groups.push({ name: prefix + hop.group, topic: prefix + hop.from, ...(await transport.describeGroup(hop)) });
  }
  const catalogue = await Catalogue.read(transport);
  const members = (await readMembers(transport)).filter(({ stage }) => stage === "classify");
  return {
    ...status,
    activeModel: catalogue.manifestOf(catalogue.history()[0]) ?? null,
    classifiers: members.map(({ member, model }) => ({ member, model })),
  };
}
