import { AssignerProtocol, type Cluster, type PartitionAssigner } from "kafkajs";
import { sleep } from "../process/waiting";
import type { Position } from "./types";
import type { Client } from "./client";
import { Coordinator, type CoordinatorAddress } from "./coordinator";
import { supports, type CoordinatorBroker, type CommittedOffset } from "./internals";
import { LogIdentity } from "./log-identity";
import { isPredecessor, nameMember } from "./member-name";
import { errorType } from "./outage";
import { fetchOffsets } from "./fetch";
import type { ProducerIdentity } from "./record-batch";
import { reportReplaced } from "./reader";
import {
  commitOffsets,
  commitOffsetsInTransaction,
  fetchStableOffsets,
  fetchTopicId,
  OFFSET_FETCH,
  type Generation,
} from "./requests";

const REBALANCE_TIMEOUT_MS = 30_000;
const LEAVE_POLL_MS = 50;
const EVICTED = /UNKNOWN_MEMBER_ID|ILLEGAL_GENERATION/;
const REBALANCING = "REBALANCE_IN_PROGRESS";
/** A commit's metadata is one of these. Earlier releases must still know the first, so the two are never combined. */
const ITEMS_DONE = /^undertone:1 posts=(\d+)$/;
const TOPIC_ID = /^undertone:1 topic=([\w-]+)$/;

export type Positions = ReadonlyMap<number, Position>;

export interface GroupOptions {
  groupId: string;
  topic: string;
  assigner: PartitionAssigner;
  instanceId: string | undefined;
}

/** One member's side of Kafka's classic consumer group protocol. Each method makes one attempt. */
export class Group {
  readonly topic: string;
  readonly generation: Generation;
  /** Of the log that the latest `committed` spoke of. Its readers add the epochs that they meet. */
  identity = new LogIdentity();
  private topicId: string | undefined;
  private readonly address: CoordinatorAddress;
  private readonly coordinator: Coordinator;
  private partitionCount = 0;
  private isJoining = false;

  constructor(
    private readonly client: Client,
    private readonly options: GroupOptions,
  ) {
    const { groupId, topic, instanceId } = options;
    this.topic = topic;
    this.generation = { groupId, generationId: -1, memberId: "" };
    this.address = { type: "group", key: groupId, topic, clientId: nameMember(instanceId) };
    this.coordinator = new Coordinator(client, this.address);
  }

  /** Spares the group its wait for the session of the process that this one replaces. Gives how many it removed. */
  removePredecessors(): Promise<number> {
    return this.coordinator.call((broker) =>
      this.remove(broker, (name) => isPredecessor(name, this.options.instanceId)),
    );
  }

  /** Gives this member's partitions, in lists that share a leader. */
  async join(signal: AbortSignal): Promise<number[][]> {
    this.isJoining = true;
    try {
      return await this.coordinator.call(async (broker, cluster) => {
        for (;;) {
          signal.throwIfAborted();
          try {
            return this.byLeader(cluster, await this.joinAndSync(broker, cluster));
          } catch (error) {
            if (errorType(error) === "UNKNOWN_MEMBER_ID") this.generation.memberId = "";
            if (!EVICTED.test(errorType(error)) && errorType(error) !== REBALANCING) throw error;
          }
        }
      });
    } finally {
      this.isJoining = false;
    }
  }

  /** `rebalancing` asks the member to commit and join again. One that is `evicted` can no longer commit. */
  heartbeat(): Promise<"stable" | "rebalancing" | "evicted"> {
    const { groupId, memberId, generationId } = this.generation;
    return this.coordinator.call(async (broker, cluster) => {
      try {
        await broker.heartbeat({ groupId, memberId, groupGenerationId: generationId });
      } catch (error) {
        if (EVICTED.test(errorType(error))) return "evicted";
        if (errorType(error) === REBALANCING) return "rebalancing";
        throw error;
      }
      return cluster.findTopicPartitionMetadata(this.topic).length > this.partitionCount ? "rebalancing" : "stable";
    });
  }

  /** Where nothing is committed for this very topic, that is the oldest record. */
  committed(partitions: number[]): Promise<Positions> {
    const { topic } = this;
    const { groupId } = this.generation;
    return this.coordinator.call(async (broker, cluster) => {
      const topics = [{ topic, partitions: partitions.map((partition) => ({ partition })) }];
      const offsets = supports(broker, OFFSET_FETCH)
        ? await fetchStableOffsets(broker, groupId, topic, partitions)
        : (await broker.offsetFetch({ groupId, topics })).responses[0].partitions;
      const topicId = await fetchTopicId(broker, topic);
      const stored = offsets.filter(({ offset }) => Number(offset) >= 0);
      const valid = stored.filter(
        ({ metadata }) => !topicId || (TOPIC_ID.exec(metadata ?? "")?.[1] ?? topicId) === topicId,
      );
      const ranges = valid.length < offsets.length ? await fetchOffsets(cluster, topic) : [];
      if (valid.length < stored.length) reportReplaced(this.client, topic);
      this.topicId = topicId;
      this.identity = new LogIdentity(topicId);
      for (const { partition, offset, leaderEpoch: epoch = -1 } of valid) {
        this.identity.note(partition, { epoch, firstOffset: Number(offset) - 1, lastOffset: Number(offset) - 1 });
      }
      const positionOf = (own: CommittedOffset): Position =>
        valid.includes(own) ? toPosition(own) : { offset: ranges[own.partition].start };
      return new Map(offsets.map((own) => [own.partition, positionOf(own)]));
    });
  }

  async commit(positions: Positions): Promise<void> {
    const generation = { ...this.generation };
    const offsets = this.toOffsets(positions);
    await this.coordinator.call((broker) => commitOffsets(broker, generation, this.topic, offsets));
  }

  commitInTransaction(producer: ProducerIdentity, positions: Positions): Promise<void> {
    const generation = { ...this.generation };
    return this.coordinator.call((broker) =>
      commitOffsetsInTransaction(broker, producer, generation, this.topic, this.toOffsets(positions)),
    );
  }

  /** On a new connection, because a join that waits for other members blocks its own. */
  async leave(): Promise<void> {
    const coordinator = new Coordinator(this.client, this.address);
    try {
      for (;;) {
        const wasJoining = this.isJoining;
        await coordinator.call((broker) => this.removeSelf(broker));
        if (!wasJoining) return;
        await sleep(LEAVE_POLL_MS);
      }
    } finally {
      void coordinator.close();
      void this.coordinator.close();
    }
  }

  private async joinAndSync(broker: CoordinatorBroker, cluster: Cluster): Promise<number[]> {
    const { generation } = this;
    const topics = [this.topic];
    const assigner = this.options.assigner({
      cluster,
      groupId: generation.groupId,
      logger: this.client.kafka.logger(),
    });
    // A join whose answer was lost has left a member that the group would wait for.
    if (generation.memberId === "") await this.removeSelf(broker);
    const { generationId, memberId, leaderId, members } = await broker.joinGroup({
      ...generation,
      sessionTimeout: this.client.settings.sessionTimeout,
      rebalanceTimeout: REBALANCE_TIMEOUT_MS,
      groupProtocols: [assigner.protocol({ topics })],
    });
    Object.assign(generation, { generationId, memberId });
    await cluster.refreshMetadata();
    this.partitionCount = cluster.findTopicPartitionMetadata(this.topic).length;
    const groupAssignment = memberId === leaderId ? await assigner.assign({ members, topics }) : [];
    const { memberAssignment } = await broker.syncGroup({ ...generation, groupAssignment });
    return AssignerProtocol.MemberAssignment.decode(memberAssignment)?.assignment[this.topic] ?? [];
  }

  private toOffsets(positions: Positions): CommittedOffset[] {
    const ofTopic = this.topicId === undefined ? null : `undertone:1 topic=${this.topicId}`;
    return [...positions].map(([partition, { offset, itemsDone }]) => ({
      partition,
      offset: String(offset),
      leaderEpoch: this.identity.epochBefore(partition, offset),
      metadata: itemsDone ? `undertone:1 posts=${itemsDone}` : ofTopic,
    }));
  }

  private byLeader(cluster: Cluster, partitions: number[]): number[][] {
    const metadata = cluster.findTopicPartitionMetadata(this.topic);
    const leaders = partitions.map((partition) => metadata.find((own) => own.partitionId === partition)?.leader);
    return [...new Set(leaders)].map((leader) => partitions.filter((_, index) => leaders[index] === leader));
  }

  private removeSelf(broker: CoordinatorBroker): Promise<number> {
    return this.remove(broker, (name) => name === this.address.clientId);
  }

  private async remove(broker: CoordinatorBroker, isUnwanted: (name: string) => boolean): Promise<number> {
    const { groupId } = this.generation;
    const { groups } = await broker.describeGroups({ groupIds: [groupId] });
    const unwanted = groups[0].members.filter(({ clientId }) => isUnwanted(clientId));
    for (const { memberId } of unwanted) {
      await broker.leaveGroup({ groupId, memberId }).catch((error: unknown) => {
        if (errorType(error) !== "UNKNOWN_MEMBER_ID") throw error;
      });
    }
    return unwanted.length;
  }
}

function toPosition({ offset, metadata }: CommittedOffset): Position {
  const match = ITEMS_DONE.exec(metadata ?? "");
  return match === null ? { offset: Number(offset) } : { offset: Number(offset), itemsDone: Number(match[1]) };
}
