import { existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { jarsFolder } from "./jars";
import { kafkaVersionOf } from "./kafka-version";
import { javaArguments, javaServer, type LocalServer } from "./java-server";
import { LOOPBACK } from "./ports";
import { serverTag } from "./stack-folder";

// It listens before its tables are ready. The second line says "In Memory" of a database file too.
const READY_LINES = ["Listening on: http", "Using In Memory (H2) SQL storage"];

/** Where Apicurio serves Confluent's API. */
export function registryUrl(port: number): string {
  return `http://${LOOPBACK}:${port}/apis/ccompat/v6`;
}

export function isLocalRegistry(address: string): boolean {
  return address === registryUrl(Number(new URL(address).port));
}

export function createRegistry(stack: string, port: number): LocalServer {
  const tag = serverTag(stack, "registry");
  const properties = {
    "quarkus.http.host": LOOPBACK,
    "quarkus.http.port": port,
    // By default it invites calls from any web page.
    "quarkus.http.cors": false,
    // Kafka's records name schemas by id, so an id must be in the file before it is handed out.
    "quarkus.datasource.jdbc.url": "jdbc:h2:file:./schemas;WRITE_DELAY=0;DB_CLOSE_ON_EXIT=FALSE",
    "quarkus.datasource.jdbc.initial-size": 2,
    "quarkus.datasource.jdbc.min-size": 2,
    "vertx.cacheDirBase": "cache",
  };
  const args = [
    ...javaArguments(tag, 256),
    ...Object.entries(properties).map(([key, value]) => `-D${key}=${value}`),
    ...["-jar", runnerJar(jarsFolder(kafkaVersionOf(stack)))],
  ];
  const folder = join(stack, "registry");
  const server = javaServer({ title: "the schema registry", tag, folder, args, readyLines: READY_LINES });
  return {
    ...server,
    async start(signal) {
      // A first start that was cut short may have made only some of the tables. It had handed out no ids.
      const witness = join(folder, "initialised");
      if (!existsSync(witness)) rmSync(join(folder, "schemas.mv.db"), { force: true });
      await server.start(signal);
      writeFileSync(witness, "");
    },
  };
}

function runnerJar(jars: string): string {
  const folder = join(jars, "registry");
  const name = readdirSync(folder).find((file) => file.endsWith("-runner.jar"));
  if (name === undefined) throw new Error(`the registry's jar is missing: remove ${jars} to fetch it again`);
  return join(folder, name);
}
