// What a caller gives the client and gets from it. The in-process transport keeps the same contract.

export interface RecordHeader {
  key: string;
  value: Buffer | null;
}

export interface OutgoingRecord {
  partition: number;
  key: string | Buffer | null;
  value: Buffer | null;
  headers?: RecordHeader[];
}

export interface IncomingRecord {
  offset: number;
  timestamp: number;
  key: Buffer | null;
  value: Buffer | null;
  /** Absent when it has none. */
  headers?: RecordHeader[];
  /** Why its whole batch cannot be read. The value is then that batch, as the broker holds it. */
  fault?: string;
}

/** Consecutive records of one partition. */
export interface RecordBatch {
  partition: number;
  records: IncomingRecord[];
  /** Where reading goes on after this batch. */
  nextOffset: number;
  /** The partition's end when the batch was read. */
  endOffset: number;
  /** Offsets before this batch that retention removed unread. */
  expired?: number;
  /**
   * The batch is empty, and the offsets from `nextOffset` on no longer hold what was read there. The log was
   * `truncated`, as after a broker lost writes, or its topic was deleted and `replaced`.
   */
  rewound?: "truncated" | "replaced";
}

/** Work that goes on in the background until it is stopped. */
export interface Subscription {
  /** Rejects if the work cannot go on. */
  failed: Promise<never>;
  /** Finishes what is in hand first. */
  stop(): Promise<void>;
}

/** How far a group has got in one partition. */
export interface Position {
  /** Of the first record that is not finished. */
  offset: number;
  /** How many items of that record are finished. */
  itemsDone?: number;
}

/** Resolves once every record is acknowledged. Each partition keeps their order. */
export type Send = (topic: string, records: OutgoingRecord[]) => Promise<void>;

/** Outputs, dead letters and the positions that they account for: sends and then a commit, or one transaction. */
export interface UnitOfWork {
  send: Send;
  /** Takes effect when the unit ends. What lies after the position is delivered again after a restart. */
  commit(partition: number, position: Position): void;
}

export type Work = (unit: UnitOfWork) => Promise<void>;

/** A member's partitions, from one change of its group to the next. */
export interface Assignment {
  /** Where reading starts in each of them. */
  committed: ReadonlyMap<number, Position>;
  /** Of the topic that is read. Save it beside any position. If the topic is replaced, the assignment ends. */
  topicId: string | undefined;
  /** Fires when the member is stopping or losing its partitions: the handler should then return early. */
  signal: AbortSignal;
  /**
   * Runs one unit of work, and says whether it is done. If not, `signal` has fired and no later unit runs.
   * It never rejects: work that throws fails the member.
   */
  transact(work: Work): Promise<boolean>;
}

export interface AssignmentHandler {
  /** Where to start in place of the committed positions, for a handler that keeps its own. */
  startAt?: ReadonlyMap<number, Position>;
  /** One partition's batches arrive in order, one at a time. Throwing fails the member. */
  onBatch(batch: RecordBatch): Promise<void>;
  /** Asked before each fetch, which leaves a paused partition out. */
  isPaused?(partition: number): boolean;
  /** Called after the last batch. It must wait for the units that are still running, and may run more. */
  onRevoked?(): Promise<void>;
}

export interface GroupHandler {
  /** Gives every partition to one member. The others stand by. */
  exclusive?: boolean;
  /** For work that overwrites: a member that its group has dropped must not write. It takes transactions where it can. */
  fenced?: boolean;
  onAssigned(assignment: Assignment): AssignmentHandler | Promise<AssignmentHandler>;
}

/** Runs units of work outside any group. */
export interface Writer {
  transact(work: (unit: Pick<UnitOfWork, "send">) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}

export interface GroupMember extends Subscription {
  /** Whether it has joined its group and is reading. */
  ready(): boolean;
}

/** Reads a topic outside any group. */
export interface TopicReader {
  /** Reads on from each partition's position, or from its oldest record. Waits a moment when there is nothing new. */
  fetch(positions: ReadonlyMap<number, number>): Promise<RecordBatch[]>;
  close(): Promise<void>;
}

export interface OffsetRange {
  start: number;
  end: number;
  /** Where the log ends, if a transaction that is still open keeps `end` before that. */
  highWatermark?: number;
}

export interface GroupStatus {
  members: number;
  /** Records not yet committed. */
  lag: number;
  /** Partitions whose committed position lies past the log's end. Absent when there are none. */
  pastEnd?: number[];
}

export const INCIDENTS = [
  "log-truncated",
  "topic-replaced",
  "stale-write",
  "commit-failed",
  "sign-in-delayed",
] as const;

/** What has gone wrong so far without stopping the client. */
export interface ClientHealth {
  incidents: Record<(typeof INCIDENTS)[number], number>;
  /** How long brokers have made it wait for a quota. */
  throttledSeconds: number;
}

/** Thrown by `send` when a topic refused some records for their size. All the others were acknowledged. */
export class RecordsTooLargeError extends Error {
  constructor(
    topic: string,
    readonly records: OutgoingRecord[],
  ) {
    super(`${records.length} record(s) exceed the size limit of the topic ${topic} (max.message.bytes)`);
  }
}
