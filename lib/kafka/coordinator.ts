import type { Cluster } from "kafkajs";
import { retry, type Schedule } from "../net/back-off";
import type { Client } from "./client";
import { anyBroker, findBroker, setClientId, type CoordinatorBroker } from "./internals";
import { Link } from "./link";
import { errorType, within } from "./outage";

const COORDINATOR_TYPES = { group: 0, transaction: 1 };
/** Answers that mean "not yet", and are no outage. */
const BUSY = /CONCURRENT_TRANSACTIONS|UNSTABLE_OFFSET_COMMIT|LOAD_IN_PROGRESS/;
const PATIENCE_MS = 2000;
/** They grow slowly, because each transaction waits a few milliseconds for the one before it. */
const pauseAfter: Schedule = (failures) => Math.min(2 * 1.5 ** (failures - 1), 100);

/** Repeats a request while the broker is busy, for a short while. */
export function whenNotBusy<T>(request: () => Promise<T>, busy: RegExp = BUSY): Promise<T> {
  const isBusy = (error: unknown): boolean => busy.test(errorType(error));
  return retry(request, within(PATIENCE_MS, isBusy, pauseAfter));
}

export interface CoordinatorAddress {
  type: keyof typeof COORDINATOR_TYPES;
  /** A group's id, or a transactional id. */
  key: string;
  /** Whose metadata is kept current. With none, kafkajs would fetch that of every topic. */
  topic: string;
  clientId?: string;
}

/** Connections of its own to the broker that coordinates a group or a transaction. After an error it is found anew. */
export class Coordinator {
  private readonly link: Link;
  private readonly nodeIds = new WeakMap<Cluster, number>();

  constructor(
    client: Client,
    private readonly address: CoordinatorAddress,
  ) {
    this.link = new Link(client);
  }

  call<T>(request: (broker: CoordinatorBroker, cluster: Cluster) => Promise<T>): Promise<T> {
    const { topic, clientId } = this.address;
    return this.link.use([topic], async (cluster) => {
      const broker = await findBroker(cluster, this.nodeIds.get(cluster) ?? (await this.find(cluster)));
      if (clientId !== undefined) setClientId(broker, clientId);
      return whenNotBusy(() => request(broker, cluster));
    });
  }

  close(): Promise<void> {
    return this.link.close();
  }

  /** kafkajs's own search hides why it failed. The first one on a cluster makes the coordinators' topic. */
  private async find(cluster: Cluster): Promise<number> {
    const broker = await anyBroker(cluster);
    const request = { groupId: this.address.key, coordinatorType: COORDINATOR_TYPES[this.address.type] };
    const { coordinator } = await whenNotBusy(() => broker.findGroupCoordinator(request), /COORDINATOR_NOT_AVAILABLE/);
    this.nodeIds.set(cluster, coordinator.nodeId);
    return coordinator.nodeId;
  }
}
