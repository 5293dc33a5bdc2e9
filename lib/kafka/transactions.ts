import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../errors";
import { retry } from "../net/back-off";
import { withDeadline } from "../process/waiting";
import type { DeliverySettings } from "../settings/service";
import type { Position, UnitOfWork, Work } from "./types";
import type { Client } from "./client";
import { Coordinator, type CoordinatorAddress } from "./coordinator";
import type { Group } from "./group";
import { supports, type CoordinatorBroker } from "./internals";
import { errorType, LastingError, rethrowLost, rootCause, TransactionLostError, within } from "./outage";
import { Producer } from "./producer";
import type { ProducerIdentity } from "./record-batch";
import { TXN_OFFSET_COMMIT } from "./requests";
import type { Transaction } from "./topic-producer";

const END_TIMEOUT_MS = 3000;
const CHECK_TIMEOUT_MS = 15_000;
/** For a client that brokers have made to wait. It is Java's default, which every cluster allows. */
const SLOWED_TIMEOUT_MS = 60_000;

interface WaitingUnit {
  work: Work;
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * Exactly once: runs units of work in transactions, one at a time. Units that arrive during one share the next. After a
 * failure nothing more is run: whoever opens the same name next learns from the broker what was committed.
 */
export class Transactions implements Transaction {
  private readonly producer: Producer;
  private readonly waiting: WaitingUnit[] = [];
  /** The partitions in the open transaction, as `topic/partition`. */
  private readonly added = new Set<string>();
  private running: Promise<void> | undefined;
  private failure: { error: unknown } | undefined;

  private constructor(
    private readonly client: Client,
    private readonly coordinator: Coordinator,
    readonly identity: ProducerIdentity,
    private readonly group: Group | undefined,
  ) {
    this.producer = new Producer(client, new AbortController().signal, this);
  }

  /** Fences every earlier producer of these names, which ends their open transactions, and writes under the first. */
  static async open(
    client: Client,
    delivery: DeliverySettings,
    names: string[],
    { topic, group, signal }: Pick<CoordinatorAddress, "topic"> & { group?: Group; signal?: AbortSignal },
  ): Promise<Transactions> {
    const coordinators = names.map((name) => coordinatorOf(client, name, topic));
    try {
      const claims = names.map((name, index) => {
        const attempt = (): Promise<ProducerIdentity> => claim(client, delivery, coordinators[index], name);
        return client.outage("start a transaction").outlast(attempt, signal);
      });
      const [identity] = await Promise.all(claims);
      return new Transactions(client, coordinators[0], identity, group);
    } catch (error) {
      void coordinators[0].close();
      throw error;
    } finally {
      for (const coordinator of coordinators.slice(1)) void coordinator.close();
    }
  }

  /** Resolves once the unit is committed. */
  transact(work: Work): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ work, resolve, reject });
      this.running ??= this.runWaiting();
    });
  }

  async addPartitions(topic: string, wanted: number[]): Promise<void> {
    const partitions = wanted.filter((partition) => !this.added.has(`${topic}/${partition}`));
    if (partitions.length === 0) return;
    const request = { ...this.identity, topics: [{ topic, partitions }] };
    await this.coordinator.call((broker) => broker.addPartitionsToTxn(request)).catch(rethrowLost);
    for (const partition of partitions) this.added.add(`${topic}/${partition}`);
  }

  async close(): Promise<void> {
    await this.running;
    await Promise.all([this.producer.close(), this.coordinator.close()]);
  }

  private async runWaiting(): Promise<void> {
    while (this.waiting.length > 0) {
      await nextTurn();
      const units = this.waiting.splice(0);
      try {
        if (this.failure !== undefined) throw this.failure.error;
        await this.runTransaction(units.map(({ work }) => work));
        for (const unit of units) unit.resolve();
      } catch (error) {
        this.failure = { error };
        for (const unit of units) unit.reject(error);
      }
    }
    this.running = undefined;
  }

  private async runTransaction(works: Work[]): Promise<void> {
    const positions = new Map<number, Position>();
    const unit: UnitOfWork = {
      send: (topic, records) => this.producer.send(this.client.settings.prefix + topic, records),
      commit: (partition, position) => positions.set(partition, position),
    };
    this.added.clear();
    try {
      for (const result of await Promise.allSettled(works.map((work) => work(unit)))) {
        if (result.status === "rejected") throw result.reason;
      }
      if (positions.size > 0) await this.addPositions(positions);
    } catch (error) {
      // Only so that readers need not wait: a transaction that is left open is aborted too.
      await this.end(false).catch(() => undefined);
      throw error;
    }
    if (this.added.size > 0 || positions.size > 0) await this.end(true);
  }

  private async addPositions(positions: Map<number, Position>): Promise<void> {
    const { group, identity } = this;
    if (group === undefined) throw new Error("only a member of a group can commit offsets");
    const attempt = async (): Promise<void> => {
      await this.coordinator.call((broker) =>
        broker.addOffsetsToTxn({ ...identity, groupId: group.generation.groupId }),
      );
      await group.commitInTransaction(identity, positions);
    };
    await this.client.outage("commit offsets").outlast(() => attempt().catch(rethrowLost));
  }

  /** Never sent twice: a late first copy could end the next transaction halfway. */
  private async end(commit: boolean): Promise<void> {
    const request = (broker: CoordinatorBroker): Promise<unknown> =>
      withDeadline(broker.endTxn({ ...this.identity, transactionResult: commit }), END_TIMEOUT_MS, "no answer");
    await this.coordinator.call(request).catch((error: unknown) => {
      throw new TransactionLostError(`its commit was not confirmed: ${rootCause(error).message}`);
    });
  }
}

/** Proves that the cluster runs transactions and lets us use them, or says what is missing. */
export async function requireTransactions(
  client: Client,
  delivery: DeliverySettings,
  topic: string,
  purpose = "exactly once",
): Promise<void> {
  const coordinator = coordinatorOf(client, "check", topic);
  // A cluster makes its transaction log when first asked.
  const mayPass = (error: unknown): boolean => /COORDINATOR|LOAD_IN_PROGRESS|CONCURRENT/.test(errorType(error));
  try {
    await retry(() => claim(client, delivery, coordinator, "check"), within(CHECK_TIMEOUT_MS, mayPass));
  } catch (error) {
    throw new Error(`${purpose} needs transactions, but ${explainRefusal(client, error)}`);
  } finally {
    void coordinator.close();
  }
}

function explainRefusal(client: Client, error: unknown): string {
  const start = `Kafka at ${client.settings.brokers.join(",")}`;
  const type = errorType(error);
  if (/AUTHORIZATION/.test(type)) {
    return `${start} does not allow them. Grant Write and Describe on the transactional ids that start with "${transactionalIdOf(client, "")}".`;
  }
  if (/COORDINATOR_NOT_AVAILABLE/.test(type)) {
    return `${start} has no transaction coordinator. Its transaction.state.log.replication.factor and transaction.state.log.min.isr must not exceed its number of brokers.`;
  }
  if (type === "INVALID_TRANSACTION_TIMEOUT") {
    return `${start} refuses their timeout. Lower UNDERTONE_TRANSACTION_TIMEOUT to its transaction.max.timeout.ms.`;
  }
  return `${start} cannot run them: ${messageOf(rootCause(error))}`;
}

function claim(
  client: Client,
  delivery: DeliverySettings,
  coordinator: Coordinator,
  name: string,
): Promise<ProducerIdentity> {
  const transactionalId = transactionalIdOf(client, name);
  return coordinator.call(async (broker) => {
    const transactionTimeout = Math.max(delivery.transactionTimeout, client.limits.wasSlowed ? SLOWED_TIMEOUT_MS : 0);
    if (!supports(broker, TXN_OFFSET_COMMIT)) throw new LastingError("the broker is older than Kafka 2.5");
    const { producerId, producerEpoch } = await broker.initProducerId({ transactionalId, transactionTimeout });
    return { transactionalId, producerId, producerEpoch };
  });
}

function coordinatorOf(client: Client, name: string, topic: string): Coordinator {
  return new Coordinator(client, { type: "transaction", key: transactionalIdOf(client, name), topic });
}

function transactionalIdOf(client: Client, name: string): string {
  return `${client.settings.prefix}undertone.${name}`;
}
