import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLUSTER_SETTINGS, SECURITY_SETTINGS, TOPIC_SETTINGS } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { scratchFolder } from "../support/cli";

const folder = scratchFolder();

test("a flag beats the environment, which beats the default", () => {
  const env = { UNDERTONE_PARTITIONS: "3", UNDERTONE_RETENTION: "2h", UNDERTONE_REPLICATION: "" };
  expect(resolveSettings(TOPIC_SETTINGS, { partitions: "9" }, env)).toEqual({ partitions: 9, retention: 7_200_000 });
  expect(resolveSettings(TOPIC_SETTINGS, {}, {}).partitions).toBe(6);
});

test("a wrong value is named with where it came from, unless it is a secret", () => {
  expect(() => resolveSettings(TOPIC_SETTINGS, {}, { UNDERTONE_PARTITIONS: "x" })).toThrow(
    'UNDERTONE_PARTITIONS is "x"',
  );
  expect(() => resolveSettings(CLUSTER_SETTINGS, { brokers: "kafka" }, {})).toThrow(
    '--brokers is "kafka", but must be host:port',
  );
  expect(() => resolveSettings(CLUSTER_SETTINGS, {}, { SCHEMA_REGISTRY_URL: "me:pw@host" })).toThrow(
    /^SCHEMA_REGISTRY_URL must be/,
  );
});

test("a secret can come from a file", () => {
  writeFileSync(join(folder, "secret"), "open sesame\n");
  const env = { KAFKA_SASL_PASSWORD_FILE: join(folder, "secret") };
  expect(resolveSettings(SECURITY_SETTINGS, {}, env).saslPassword).toBe("open sesame");
});
