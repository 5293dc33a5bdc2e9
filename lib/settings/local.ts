import { wholeNumber } from "./parsers";
import type { SettingGroup } from "./setting";

export const USUAL_PORTS = { kafka: 9092, registry: 8081 };

export const LOCAL_SETTINGS = {
  kafkaPort: {
    env: "UNDERTONE_LOCAL_KAFKA_PORT",
    argument: "port",
    description: `The local broker's port; by default ${USUAL_PORTS.kafka}, or a free one if that is busy`,
    parse: wholeNumber(1, 65535),
  },
  registryPort: {
    env: "UNDERTONE_LOCAL_REGISTRY_PORT",
    argument: "port",
    description: `The local registry's port; by default ${USUAL_PORTS.registry}, or a free one if that is busy`,
    parse: wholeNumber(1, 65535),
  },
} satisfies SettingGroup;
