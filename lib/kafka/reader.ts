import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cluster } from "kafkajs";
import type { Client } from "./client";
import { fetchCommitted, fetchOffsets, type CommittedSpan } from "./fetch";
import { recordsOf } from "./fetched";
import { anyBroker, findBroker } from "./internals";
import { byLeader, Link } from "./link";
import { LogIdentity } from "./log-identity";
import type { Outage } from "./outage";
import { fetchEpochEnd, fetchTopicId } from "./requests";
import type { RecordBatch, TopicReader } from "./types";

const FETCH_LIMITS = { maxBytes: 512 * 1024, waitMs: 1000 };
const MANY_RECORDS = 500;
/** A topic can be replaced between two fetches with no error, if this process is slow or paused. */
const ID_TRUSTED_MS = 2000;

type Positions = ReadonlyMap<number, number>;

/** Reads committed records only. It has connections of its own and joins no group, so it leaves nothing on the cluster. */
export class Reader implements TopicReader {
  private readonly link: Link;
  private readonly outage: Outage;
  private readonly closing = new AbortController();
  /** When, and on which connections, the topic's id was last asked for. */
  private checked: { at: number; cluster?: Cluster } = { at: -Infinity };
  private wasReplaced = false;

  constructor(
    private readonly client: Client,
    private readonly topic: string,
    private readonly identity = new LogIdentity(),
  ) {
    this.link = new Link(client);
    this.outage = client.outage(`read ${topic}`);
  }

  async fetch(positions: Positions): Promise<RecordBatch[]> {
    const attempt = (): Promise<RecordBatch[]> =>
      this.link.use([this.topic], (cluster) => this.read(cluster, positions));
    const batches = await this.outage.outlast(attempt, this.closing.signal);
    // A reader that was closed while it waited has nobody to give these to.
    if (!this.closing.signal.aborted) this.report(batches, positions);
    return batches;
  }

  close(): Promise<void> {
    this.closing.abort();
    return this.link.close();
  }

  private async read(cluster: Cluster, wanted: Positions): Promise<RecordBatch[]> {
    if (cluster !== this.checked.cluster && (await this.isReplaced(cluster))) return restarted(wanted);
    // The new topic may have fewer partitions.
    const count = this.wasReplaced ? cluster.findTopicPartitionMetadata(this.topic).length : Infinity;
    const positions = new Map([...wanted].filter(([partition]) => partition < count));
    const spans = await fetchCommitted(cluster, this.topic, positions, FETCH_LIMITS).catch((error: Error) => {
      if (error.name !== "KafkaJSOffsetOutOfRange") throw error;
    });
    const isInDoubt = !spans || (spans.length > 0 && performance.now() - this.checked.at > ID_TRUSTED_MS);
    if (isInDoubt && (await this.isReplaced(cluster))) return restarted(positions);
    if (!spans) return this.moveIntoRange(cluster, positions);
    const batches: RecordBatch[] = [];
    for (const span of spans) {
      batches.push(await this.batchOf(cluster, span));
      // Thousands of records take long enough to hold up other work.
      if (batches[batches.length - 1].records.length > MANY_RECORDS) await nextTurn();
    }
    return batches;
  }

  private async isReplaced(cluster: Cluster): Promise<boolean> {
    const before = this.identity.topicId;
    const id = await fetchTopicId(await anyBroker(cluster), this.topic);
    const isReplaced = before !== undefined && id !== undefined && id !== before;
    if (isReplaced) await cluster.refreshMetadata();
    this.wasReplaced ||= isReplaced;
    this.checked = { at: performance.now(), cluster };
    this.identity.topicId = id ?? before;
    return isReplaced;
  }

  private async batchOf(
    cluster: Cluster,
    { batches, fetched, position, ...span }: CommittedSpan,
  ): Promise<RecordBatch> {
    const { partition, endOffset } = span;
    const isSameEpoch = fetched[0].epoch === this.identity.epochBefore(partition, position);
    const shared = isSameEpoch ? position : await this.sharedUpTo(cluster, partition, position);
    if (shared < position) return { partition, records: [], nextOffset: shared, endOffset, rewound: "truncated" };
    for (const batch of fetched) this.identity.note(partition, batch);
    return { ...span, records: await recordsOf(batches, position) };
  }

  /** Empty batches that move a reader on where retention overtook it, and back where the log ends before it. */
  private async moveIntoRange(cluster: Cluster, positions: Positions): Promise<RecordBatch[]> {
    const ranges = await fetchOffsets(cluster, this.topic);
    const batches: RecordBatch[] = [];
    for (const [partition, position] of positions) {
      const { start, end, highWatermark = end } = ranges[partition];
      const empty = { partition, records: [], endOffset: end };
      if (position < start) batches.push({ ...empty, nextOffset: start, expired: start - position });
      if (position <= highWatermark) continue;
      // Where topics have no ids this may be a new topic, and repeating records is better than losing them.
      const shared = this.identity.topicId === undefined ? start : await this.sharedUpTo(cluster, partition, position);
      batches.push({ ...empty, nextOffset: Math.min(shared, highWatermark), rewound: "truncated" });
    }
    return batches;
  }

  /** How far the leader's log is the one that was read. That is `position`, unless it is known to be less. */
  private async sharedUpTo(cluster: Cluster, partition: number, position: number): Promise<number> {
    const { topic } = this;
    const epoch = this.identity.epochBefore(partition, position);
    if (epoch === undefined) return position;
    const [leader] = byLeader(cluster, [{ topic, partition }]).keys();
    return Math.min(
      position,
      (await fetchEpochEnd(await findBroker(cluster, leader), topic, partition, epoch)) ?? position,
    );
  }

  private report(batches: RecordBatch[], positions: Positions): void {
    const { topic } = this;
    const { log, health } = this.client;
    if (batches.at(0)?.rewound === "replaced") reportReplaced(this.client, topic);
    for (const { partition, expired, rewound, nextOffset } of batches) {
      if (expired) log.warn({ topic, partition, expired }, "retention removed records before they were read");
      if (rewound) this.identity.forgetFrom(partition, nextOffset);
      if (rewound !== "truncated") continue;
      health.incidents["log-truncated"]++;
      log.warn(
        { topic, partition, position: positions.get(partition), resumingAt: nextOffset },
        "the log no longer holds records that were read, as when a broker has lost writes; resuming where it diverges",
      );
    }
  }
}

export function reportReplaced({ log, health }: Client, topic: string): void {
  health.incidents["topic-replaced"]++;
  log.warn({ topic }, "the topic was deleted and made again; reading it from its start");
}

function restarted(positions: Positions): RecordBatch[] {
  return [...positions.keys()].map((partition) => ({
    partition,
    records: [],
    nextOffset: 0,
    endOffset: 0,
    rewound: "replaced",
  }));
}
