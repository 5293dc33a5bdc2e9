import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { createServer, type Server } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { missingLocalTools, startLocalStack, type ThrowAwayStack } from "../../lib/local/local-stack";
import { runCli, scratchFolder } from "../support/cli";
import { describeWith, findTool } from "../support/needs";

const PASSWORD = "correct-horse-battery";
const WRONG = "wrong-horse-battery";
const needs = { "Java and Maven": missingLocalTools().length === 0, openssl: findTool("openssl") };

describeWith(needs, "a secured cluster", () => {
  const folder = scratchFolder();
  const file = (name: string) => join(folder, name);
  let stack: ThrowAwayStack;
  let guardedRegistry: Server;

  function makeCertificates() {
    const openssl = (line: string) => execFileSync("openssl", line.split(" "), { cwd: folder, stdio: "pipe" });
    const key = "req -x509 -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1";
    const leaf = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    openssl(`${key} -nodes -subj /CN=authority -keyout ca.key -out ca.pem`);
    openssl(`${key} -nodes -subj /CN=server -keyout server.key -out server.pem ${leaf}`);
    openssl(`${key} -passout pass:${PASSWORD} -subj /CN=client -keyout client.key -out client.pem ${leaf}`);
    writeFileSync(file("keystore.pem"), ["server.key", "server.pem"].map((name) => readFileSync(file(name))).join(""));
    writeFileSync(file("password"), `${PASSWORD}\n`);
  }

  /** The real registry behind TLS and basic authentication. */
  function guard(registry: string) {
    const tls = { key: readFileSync(file("server.key")), cert: readFileSync(file("server.pem")) };
    return createServer(tls, (incoming, outgoing) => {
      const { url, method, headers } = incoming;
      if (headers.authorization !== `Basic ${btoa(`reader:${PASSWORD}`)}`) return void outgoing.writeHead(401).end();
      const pass = request(registry + url, { method, headers }, (answer) =>
        answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers)),
      );
      incoming.pipe(pass);
    }).listen(0, "127.0.0.1");
  }

  beforeAll(async () => {
    makeCertificates();
    const login = "org.apache.kafka.common.security";
    const scram = ["SCRAM-SHA-256", "SCRAM-SHA-512"];
    stack = await startLocalStack({
      throwAway: true,
      listeners: { TLS: "SSL", MUTUAL: "SSL", LOGIN: "SASL_SSL" },
      formatArguments: scram.flatMap((name) => ["--add-scram", `${name}=[name=reader,password=${PASSWORD}]`]),
      properties: {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": file("keystore.pem"),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": file("ca.pem"),
        "listener.name.mutual.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": ["PLAIN", ...scram].join(),
        "listener.name.login.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required user_reader="${PASSWORD}";`,
        "listener.name.login.scram-sha-256.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
        "listener.name.login.scram-sha-512.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
      },
    });
    await once((guardedRegistry = guard(stack.registry)), "listening");
    expect(await undertone("setup", "TLS", {})).toMatchObject({ status: 0 });
  }, 240_000);

  afterAll(async () => {
    guardedRegistry?.close();
    await stack?.stop();
  });

  /** Runs at the most talkative log level, and checks that no secret was printed. */
  async function undertone(command: string, listener: string, env: NodeJS.ProcessEnv) {
    const result = await runCli(command.split(" "), {
      input: "a post to send\n",
      env: {
        KAFKA_BROKERS: stack.listeners[listener].join(),
        KAFKA_SSL_CA: file("ca.pem"),
        SCHEMA_REGISTRY_URL: `https://127.0.0.1:${(guardedRegistry.address() as AddressInfo).port}`,
        SCHEMA_REGISTRY_CA: file("ca.pem"),
        SCHEMA_REGISTRY_USERNAME: "reader",
        SCHEMA_REGISTRY_PASSWORD_FILE: file("password"),
        UNDERTONE_LOG_LEVEL: "debug",
        UNDERTONE_PARTITIONS: "1",
        UNDERTONE_HOME: file("home"),
        UNDERTONE_OFFLINE: "1",
        UNDERTONE_DATA: "",
        ...env,
      },
    });
    expect(result.stdout + result.stderr).not.toContain("horse-battery");
    return result;
  }

  const mutual = {
    KAFKA_SSL_CERT: file("client.pem"),
    KAFKA_SSL_KEY: file("client.key"),
    KAFKA_SSL_KEY_PASSWORD: PASSWORD,
  };
  const sasl = (mechanism: string, password = PASSWORD) => ({
    KAFKA_SASL_MECHANISM: mechanism,
    KAFKA_SASL_USERNAME: "reader",
    KAFKA_SASL_PASSWORD: password,
  });

  test.each([
    ["TLS", "TLS", {}],
    ["mutual TLS", "MUTUAL", mutual],
    ["SASL PLAIN", "LOGIN", sasl("PLAIN")],
    ["SCRAM-SHA-256", "LOGIN", sasl("scram-sha-256")],
  ])("posts can be written over %s", async (_title, listener, env) => {
    expect(await undertone("ingest -", listener, env)).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^Sent 1 post/),
    });
  });

  test("every service works over SCRAM-SHA-512 and TLS, with a guarded registry", async () => {
    const { stdout } = await undertone("demo --json --no-tune", "LOGIN", sasl("scram-sha-512"));
    const { transport, posts, predictions } = JSON.parse(stdout);
    expect([transport, predictions]).toEqual(["kafka", posts]);
  }, 120_000);

  test.each([
    ["a wrong PLAIN password", "LOGIN", sasl("plain", WRONG), /refused the credentials.*KAFKA_SASL_PASSWORD/],
    ["a wrong SCRAM password", "LOGIN", sasl("scram-sha-512", WRONG), /refused the credentials.*KAFKA_SASL_PASSWORD/],
    ["no login", "LOGIN", {}, /KAFKA_SASL_USERNAME/],
    ["no client certificate", "MUTUAL", {}, /TLS handshake.*KAFKA_SSL_CERT/],
    ["a wrong key password", "MUTUAL", { ...mutual, KAFKA_SSL_KEY_PASSWORD: WRONG }, /KAFKA_SSL_KEY_PASSWORD/],
    ["an unknown authority", "TLS", { KAFKA_SSL_CA: "", KAFKA_SSL: "1" }, /TLS handshake.*certificate.*KAFKA_SSL_CA/],
    ["no TLS", "TLS", { KAFKA_SSL_CA: "" }, /needs TLS \(KAFKA_SSL\)/],
    ["a wrong registry password", "TLS", { SCHEMA_REGISTRY_PASSWORD: WRONG }, /registry .* refused the credentials/],
  ])("%s fails with its cause", async (_title, listener, env, cause) => {
    const { status, stderr } = await undertone("run clean", listener, env);
    expect(stderr).toMatch(cause);
    expect(status).toBeGreaterThan(0);
  });
});
