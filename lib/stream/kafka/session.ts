import { PartitionAssigners, type Consumer, type EachBatchPayload } from "kafkajs";
import { messageOf } from "../../errors";
import { withDeadline } from "../../runtime/waiting";
import { createFailure } from "../failure";
import type { GroupHandler } from "../transport";
import { longestServingAssigner } from "./assigners";
import type { Client } from "./client";
import { recordsOf, type FetchedBatch } from "./fetched";
import { METADATA_MAX_AGE_MS } from "./link";
import { LastingError } from "./outage";

const HEARTBEAT_MS = 1000;
const COMMIT_DELAY_MS = 250;
const FETCH_WAIT_MS = 1000;
const REBALANCE_TIMEOUT_MS = 30_000;
const LEAVE_TIMEOUT_MS = 4000;
const PARTITION_BYTES = 256 * 1024;
/** So that one partition's posts are worked on while another's are being acknowledged. */
const CONCURRENT_PARTITIONS = 8;

export interface Membership {
  group: string;
  topic: string;
  handler: GroupHandler;
  startedAt: number;
  /** Called whenever the loop is seen to be alive. */
  onAdvance(): void;
}

/** One kafkajs consumer, from joining its group until it crashes or is closed. */
export class Session {
  joined = false;
  private readonly consumer: Consumer;
  private readonly crash = createFailure();
  private readonly inHand = new Set<Promise<void>>();
  private readonly finished = new Map<number, number>();
  private commitTimer: NodeJS.Timeout | undefined;
  private committing: Promise<void> = Promise.resolve();
  /** kafkajs's public commit retries through a rebalance, and so could rewind the member that took over. */
  private commitOnce: EachBatchPayload["commitOffsetsIfNecessary"] | undefined;
  private closing = false;

  constructor(
    private readonly client: Client,
    private readonly membership: Membership,
  ) {
    const { group, topic, handler, startedAt } = membership;
    this.consumer = client.kafka.consumer({
      groupId: group,
      partitionAssigners: [handler.exclusive ? longestServingAssigner(startedAt) : PartitionAssigners.roundRobin],
      sessionTimeout: client.settings.sessionTimeout,
      rebalanceTimeout: REBALANCE_TIMEOUT_MS,
      heartbeatInterval: HEARTBEAT_MS / 2,
      maxWaitTimeInMs: FETCH_WAIT_MS,
      maxBytesPerPartition: PARTITION_BYTES,
      metadataMaxAge: METADATA_MAX_AGE_MS,
      allowAutoTopicCreation: false,
      retry: { retries: 5, restartOnFailure: async () => false },
    });
    const { CRASH, FETCH, GROUP_JOIN, REBALANCING } = this.consumer.events;
    this.consumer.on(CRASH, ({ payload }) => this.crash.fail(payload.error));
    this.consumer.on(FETCH, () => membership.onAdvance());
    // This commit goes out before the request to rejoin, so the next owner of a partition repeats nothing.
    this.consumer.on(REBALANCING, () => void this.commit());
    this.consumer.on(GROUP_JOIN, ({ payload }) => {
      const partitions = payload.memberAssignment[topic] ?? [];
      this.joined = true;
      this.finished.clear();
      client.log.info({ group, partitions }, "joined its group");
      handler.onAssigned?.(partitions);
    });
  }

  /** Rejects when the consumer crashes. A failure of the handler comes as a `LastingError`. */
  async run(): Promise<never> {
    await this.consumer.connect();
    await this.consumer.subscribe({ topics: [this.membership.topic], fromBeginning: true });
    if (!this.closing) {
      await this.consumer.run({
        autoCommit: false,
        partitionsConsumedConcurrently: CONCURRENT_PARTITIONS,
        eachBatch: async (payload) => {
          if (this.closing) return;
          const work = this.deliver(payload);
          this.inHand.add(work);
          await work.finally(() => this.inHand.delete(work));
        },
      });
    }
    // A join that outlived `close` has started a consumer that would hold its partitions and do nothing.
    if (this.closing) await this.consumer.disconnect();
    return this.crash.failed;
  }

  /** Finishes the batches in hand, commits, and leaves the group. */
  async close(): Promise<void> {
    this.closing = true;
    await Promise.allSettled(this.inHand);
    await this.committing;
    await this.commit();
    // kafkajs first waits for a pending join, which a dead member holds up. The group drops a silent member by itself.
    await withDeadline(this.consumer.disconnect(), LEAVE_TIMEOUT_MS, "no answer").catch(() => undefined);
  }

  private async deliver({ batch, heartbeat, commitOffsetsIfNecessary }: EachBatchPayload): Promise<void> {
    this.commitOnce = commitOffsetsIfNecessary;
    let eviction: unknown;
    // kafkajs has no heartbeat of its own while a handler is at work.
    const beating = setInterval(() => {
      this.membership.onAdvance();
      heartbeat().catch((error: unknown) => (eviction = error));
    }, HEARTBEAT_MS);
    const { messages, fetchedOffset } = batch as unknown as { messages: FetchedBatch[]; fetchedOffset: string };
    const delivery = {
      partition: batch.partition,
      records: await recordsOf(messages, Number(fetchedOffset)),
      nextOffset: Number(batch.lastOffset()) + 1,
      endOffset: Number(batch.highWatermark),
      interrupted: () => this.closing || eviction !== undefined,
    };
    try {
      await this.membership.handler.onBatch(delivery, (partition, offset) => this.finish(partition, offset));
    } catch (error) {
      this.closing = true;
      this.crash.fail(new LastingError(messageOf(error)));
    } finally {
      clearInterval(beating);
    }
    // The handler may have left part of the batch, so kafkajs must not move past it.
    if (eviction !== undefined) throw eviction;
  }

  private finish(partition: number, nextOffset: number): void {
    this.finished.set(partition, nextOffset);
    if (!this.closing) this.commitSoon();
  }

  private commitSoon(): void {
    this.commitTimer ??= setTimeout(() => void this.commit(), COMMIT_DELAY_MS);
  }

  private commit(): Promise<void> {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    const offsets = [...this.finished];
    if (offsets.length === 0 || this.commitOnce === undefined) return Promise.resolve();
    const partitions = offsets.map(([partition, offset]) => ({ partition, offset: String(offset) }));
    this.committing = this.commitOnce({ topics: [{ topic: this.membership.topic, partitions }] }).then(
      () => {
        for (const [partition, offset] of offsets) {
          if (this.finished.get(partition) === offset) this.finished.delete(partition);
        }
      },
      (error: unknown) => {
        this.client.log.debug({ cause: messageOf(error) }, "a commit failed, so its records may be repeated");
        if (!this.closing) this.commitSoon();
      },
    );
    return this.committing;
  }
}
