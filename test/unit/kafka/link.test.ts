import type { Client } from "../../../lib/kafka/client";
import { Link } from "../../../lib/kafka/link";

jest.mock("../../../lib/kafka/internals", () => ({
  createCluster: () => ({
    isConnected: () => true,
    refreshMetadataIfNecessary: async () => undefined,
    disconnect: async () => undefined,
  }),
}));

afterEach(() => jest.useRealTimers());

test("a call that never ends fails after a minute, and the next gets new connections", async () => {
  jest.useFakeTimers();
  const link = new Link({ settings: {} } as Client);
  const first = await link.use([], async (cluster) => cluster);
  const failure = link.use([], () => new Promise(() => undefined)).catch((error: Error) => error.message);
  await jest.advanceTimersByTimeAsync(60_000);
  expect(await failure).toBe("Kafka did not answer");
  expect(await link.use([], async (cluster) => cluster)).not.toBe(first);
});
