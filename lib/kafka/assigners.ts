import { AssignerProtocol, type PartitionAssigner } from "kafkajs";

const NAME = "undertone-longest-serving";
const VERSION = 0;

/** Gives every partition to the member that started first, so a standby that joins never interrupts a build. */
export function longestServingAssigner(startedAt: number): PartitionAssigner {
  return ({ cluster }) => ({
    name: NAME,
    version: VERSION,
    protocol: ({ topics }) => ({
      name: NAME,
      metadata: AssignerProtocol.MemberMetadata.encode({
        version: VERSION,
        topics,
        userData: Buffer.from(String(startedAt)),
      }),
    }),
    async assign({ members, topics }) {
      const startOf = (member: (typeof members)[number]): number =>
        Number(AssignerProtocol.MemberMetadata.decode(member.memberMetadata)?.userData.toString());
      const [chosen] = members.toSorted((a, b) => startOf(a) - startOf(b) || a.memberId.localeCompare(b.memberId));
      const everything = Object.fromEntries(
        topics.map((topic) => [topic, cluster.findTopicPartitionMetadata(topic).map((p) => p.partitionId)]),
      );
      return members.map((member) => ({
        memberId: member.memberId,
        memberAssignment: AssignerProtocol.MemberAssignment.encode({
          version: VERSION,
          assignment: member === chosen ? everything : {},
          userData: Buffer.alloc(0),
        }),
      }));
    },
  });
}
