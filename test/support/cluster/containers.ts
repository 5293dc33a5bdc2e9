import { freePort } from "../../../lib/local/ports";
import { readCompose } from "../deployment/compose-file";

const START_MILLISECONDS = 180_000;

/** Kafka and Confluent's registry as the compose file has them, on free ports; nothing where no Docker engine answers. */
export async function startContainers() {
  const { GenericContainer, getContainerRuntimeClient, Network, Wait } = await import("testcontainers");
  const client = await getContainerRuntimeClient().catch(() => undefined);
  if (!client) return undefined;

  const host = client.info.containerRuntime.host.replace(/^localhost$/, "127.0.0.1");
  // A broker advertises its address, so its port on the host must be known before it starts.
  const port = await freePort();
  const { services } = readCompose({ UNDERTONE_TOKEN: "unused" });
  const network = await new Network().start();
  const container = (name: string) =>
    new GenericContainer(services[name].image)
      .withNetwork(network)
      .withNetworkAliases(name)
      .withEnvironment(services[name].environment ?? {})
      .withStartupTimeout(START_MILLISECONDS);

  // If either fails to start, Testcontainers removes what is left when the run ends.
  const kafka = await container("kafka")
    .withEnvironment({ KAFKA_ADVERTISED_LISTENERS: `INTERNAL://kafka:19092,HOST://${host}:${port}` })
    .withExposedPorts({ container: 9092, host: port })
    .withWaitStrategy(Wait.forLogMessage("Kafka Server started"))
    .start();
  const registry = await container("registry")
    .withExposedPorts(8081)
    .withWaitStrategy(Wait.forHttp("/subjects", 8081))
    .start();
  return {
    brokers: [`${host}:${port}`],
    registry: `http://${host}:${registry.getMappedPort(8081)}`,
    async stop() {
      for (const part of [registry, kafka, network]) await part.stop();
    },
  };
}
