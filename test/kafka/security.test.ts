import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { createServer, type Server } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { AclOperationTypes, AclPermissionTypes, Kafka, logLevel, type AclEntry, type Admin } from "kafkajs";
import { createErrorFromCode } from "../../lib/kafka/internals";
import { fetchJars } from "../../lib/local/jars";
import { missingLocalTools, startLocalStack, type ThrowAwayStack } from "../../lib/local/local-stack";
import { sleep } from "../../lib/process/waiting";
import { TOPIC_SETTINGS, type ClusterSettings } from "../../lib/settings/cluster";
import { resolveSettings } from "../../lib/settings/setting";
import { requireCluster } from "../../lib/pipeline/connect";
import { setUp, type SetupOptions } from "../../lib/pipeline/setup/setup";
import { connectKafka } from "../../lib/pipeline/transports";
import { Metrics } from "../../lib/pipeline/metrics";
import { readStatus } from "../../lib/pipeline/status";
import { TOPIC_NAMES, type Topic } from "../../lib/pipeline/topology";
import { startClean } from "../../services/clean";
import { runCli, scratchFolder, startCli } from "../support/cli";
import { compilePolicy, documentedAcls, unsignedToken, writeSignerStandIn } from "../support/cluster/secured";
import { warningsInto } from "../support/cluster/warnings";
import { eventually } from "../support/eventually";
import { closeServers, startServer } from "../support/feed-servers";
import { describeWith, findTool } from "../support/needs";
import { silent } from "../support/pipeline";

const PASSWORD = "correct-horse-battery";
const WRONG = "wrong-horse-battery";
const SASL_AUTHENTICATION_FAILED = 58;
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
    await fetchJars({});
    compilePolicy(folder);
    const login = "org.apache.kafka.common.security";
    const scram = ["SCRAM-SHA-256", "SCRAM-SHA-512"];
    stack = await startLocalStack({
      throwAway: true,
      listeners: { TLS: "SSL", MUTUAL: "SSL", LOGIN: "SASL_SSL" },
      formatArguments: scram.flatMap((name) => ["--add-scram", `${name}=[name=reader,password=${PASSWORD}]`]),
      classPath: [folder],
      properties: {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS;User:reader;User:renamed;User:CN=client",
        "create.topic.policy.class.name": "Policy",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": file("keystore.pem"),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": file("ca.pem"),
        "listener.name.mutual.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": ["PLAIN", "OAUTHBEARER", ...scram].join(),
        "listener.name.login.plain.sasl.jaas.config": `${login}.plain.PlainLoginModule required user_reader="${PASSWORD}" user_team="${PASSWORD}";`,
        "listener.name.login.oauthbearer.sasl.jaas.config": `${login}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka";`,
        "listener.name.login.oauthbearer.connections.max.reauth.ms": 3_600_000,
        "listener.name.login.scram-sha-256.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
        "listener.name.login.scram-sha-512.sasl.jaas.config": `${login}.scram.ScramLoginModule required;`,
      },
    });
    await once((guardedRegistry = guard(stack.registry)), "listening");
    const { status, stderr } = await undertone("setup", "TLS", {});
    if (status !== 0) throw new Error(stderr);
  }, 240_000);

  afterAll(async () => {
    closeServers();
    guardedRegistry?.close();
    await stack?.stop();
  });

  const envOf = (listener: string, env: NodeJS.ProcessEnv) => ({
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
  });

  /** Runs at the most talkative log level, and checks that no secret was printed. */
  async function undertone(command: string, listener: string, env: NodeJS.ProcessEnv) {
    const result = await runCli(command.split(" "), {
      input: "a post to send\n",
      env: envOf(listener, env),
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

  /** Settings for this process: by default those of a user with every right. */
  const settingsOf = (own: Partial<ClusterSettings>): ClusterSettings => ({
    ...requireCluster({ brokers: stack.brokers.join(), registry: stack.registry }),
    ...own,
  });
  const signedIn = () => ({ brokers: stack.listeners.LOGIN, tlsAuthority: file("ca.pem") });
  const setUpAs = (settings: ClusterSettings, options: Partial<SetupOptions> = {}) =>
    setUp(settings, { ...resolveSettings(TOPIC_SETTINGS, { partitions: 1 }), ...options }, silent);

  test("a client connects and writes while a broker refuses sign-ins beyond four a second, as MSK does", async () => {
    const settings = settingsOf({ ...signedIn(), saslUsername: "reader", saslPassword: PASSWORD });
    // Connection's `send`, since a sign-in does not pass through the pool.
    const { prototype } = require("kafkajs/src/network/connection");
    const { send } = prototype;
    let attempts = Array<number>(4).fill(Date.now());
    const limit = jest.spyOn(prototype, "send").mockImplementation(async function (
      this: unknown,
      ...[call]: unknown[]
    ) {
      if ((call as { request: { apiName: string } }).request.apiName !== "SaslAuthenticate")
        return send.call(this, call);
      attempts = [...attempts.filter((at) => at > Date.now() - 1000), Date.now()];
      if (attempts.length <= 4) return send.call(this, call);
      throw Object.assign(createErrorFromCode(SASL_AUTHENTICATION_FAILED), { message: "[1f0c]: Too many connects" });
    });
    const lines: string[] = [];
    try {
      const transport = await connectKafka(settings, warningsInto(lines));
      // Each topic has connections of its own, so these come at once.
      const topics = ["activity", "dead-letters", "dead-letters.replayed", "training.clean"];
      await Promise.all(topics.map((topic) => transport.send(topic, [{ partition: 0, key: "a", value: null }])));
      await transport.close();
    } finally {
      limit.mockRestore();
    }
    expect(lines).toContainEqual(expect.stringContaining("Too many connects"));
  });

  describe("with tokens", () => {
    async function startTokenEndpoint(lifetime: number, subject = () => "reader") {
      const endpoint = await startServer((response, { headers, body }) => {
        if (headers.authorization !== `Basic ${btoa(`app:${PASSWORD}`)}`) {
          return void response.writeHead(401).end('{"error":"invalid_client"}');
        }
        const token = unsignedToken(new URLSearchParams(body).get("scope")!, lifetime, subject());
        response.end(JSON.stringify({ access_token: token, expires_in: lifetime }));
      });
      const client = { oauthClientId: "app", oauthClientSecret: PASSWORD, oauthScope: "kafka" };
      return { ...endpoint, settings: settingsOf({ ...signedIn(), ...client, oauthTokenUrl: endpoint.url }) };
    }

    test("one OAUTHBEARER token serves all of a command's connections", async () => {
      const { url, calls } = await startTokenEndpoint(600);
      const { stdout } = await undertone("ingest -", "LOGIN", {
        KAFKA_OAUTH_TOKEN_URL: url,
        KAFKA_OAUTH_CLIENT_ID: "app",
        KAFKA_OAUTH_CLIENT_SECRET: PASSWORD,
        KAFKA_OAUTH_SCOPE: "kafka",
        KAFKA_OAUTH_EXTENSIONS: "logicalCluster=lkc-1",
      });
      expect([stdout, calls.length]).toEqual([expect.stringMatching(/^Sent 1 post/), 1]);
    });

    test("a connection outlives its token, and a change of its principal's name", async () => {
      let name = "reader";
      async function outlive(subject?: () => string) {
        // A connection signs in again within 10 s of its token's end, and a broker allows that only once a second.
        const { settings, calls } = await startTokenEndpoint(14, subject);
        const lines: string[] = [];
        const transport = await connectKafka(settings, warningsInto(lines));
        const before = await transport.offsets("posts");
        if (subject) name = "renamed";
        await sleep(14_500);
        const asked = calls.length;
        expect(await transport.offsets("posts").finally(() => transport.close())).toEqual(before);
        expect(calls.length).toBeGreaterThan(asked);
        return lines;
      }
      expect(await Promise.all([outlive(), outlive(() => name)])).toEqual([
        [],
        [expect.stringContaining("Cannot change principals")],
      ]);
    });

    test.each([
      [{ oauthClientSecret: WRONG }, /^the token endpoint .*invalid_client.*KAFKA_OAUTH_CLIENT_SECRET/],
      [{ oauthScope: "other" }, /refused the credentials.*insufficient_scope.*KAFKA_OAUTH_SCOPE/],
      [{ oauthClientId: undefined }, /OAUTHBEARER needs .*KAFKA_OAUTH_CLIENT_ID/],
    ])("%j fails with its cause", async (wrong, cause) => {
      const { settings } = await startTokenEndpoint(600);
      await expect(connectKafka({ ...settings, ...wrong }, silent)).rejects.toThrow(cause);
    });

    test("AWS IAM signs in with the signer's token, and names the package where it is missing", async () => {
      // Made-up credentials, so that a real signer that someone has installed would look no further.
      const credentials = { AWS_ACCESS_KEY_ID: "none", AWS_SECRET_ACCESS_KEY: "none", AWS_PROFILE: "" };
      const env = { ...credentials, AWS_EC2_METADATA_DISABLED: "true", AWS_REGION: "eu-west-1" };
      const ingest = (NODE_PATH: string) =>
        undertone("ingest -", "LOGIN", { ...env, NODE_PATH, KAFKA_SASL_MECHANISM: "aws-iam" });
      const standIn = writeSignerStandIn(folder, env.AWS_REGION, unsignedToken("kafka", 600));
      expect((await ingest(standIn)).stdout).toMatch(/^Sent 1 post/);
      expect(await ingest("")).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("npm install aws-msk-iam-sasl-signer-js"),
      });
    });
  });

  describe("with a topic policy", () => {
    test("settings that it forbids are left to the broker", async () => {
      const { created, notes } = await setUpAs(settingsOf({ prefix: "managed." }));
      expect(created).toHaveLength(TOPIC_NAMES.length);
      expect(notes).toContain("Left segment.ms to the broker, which said: Can't alter topic configuration segment.ms.");
      const { differences } = await setUpAs(settingsOf({ prefix: "managed." }));
      expect(new Set(differences.map(({ setting }) => setting))).toEqual(new Set(["segment.ms", "segment.bytes"]));
    });

    test("any other refusal is given in the broker's words", async () => {
      await expect(setUpAs(settingsOf({ prefix: "banned." }))).rejects.toThrow(/create banned\.posts .*platform team/);
    });
  });

  describe("with the manual's ACLs", () => {
    const prefix = "team.";
    const team = () => settingsOf({ ...signedIn(), prefix, saslUsername: "team", saslPassword: PASSWORD });
    const env = { ...sasl("plain"), KAFKA_SASL_USERNAME: "team", UNDERTONE_PREFIX: prefix };
    const documented = (...rows: string[]) => rows.flatMap((row) => documentedAcls(row, "team", prefix));
    let admin: Admin;

    /** Replaces every ACL, and waits until the broker applies them. */
    async function allowOnly(acl: AclEntry[]) {
      const any = { resourceType: 1, resourcePatternType: 1, operation: 1, permissionType: 1 };
      await admin.deleteAcls({ filters: [any] });
      await admin.createAcls({ acl });
      const entries = ({ resources }: Awaited<ReturnType<Admin["describeAcls"]>>) =>
        resources.flatMap(({ acls }) => acls);
      await eventually(async () => expect(entries(await admin.describeAcls(any))).toHaveLength(acl.length));
    }

    beforeAll(async () => {
      admin = new Kafka({ brokers: stack.brokers, logLevel: logLevel.NOTHING }).admin();
      await admin.connect();
      await setUpAs(settingsOf({ prefix }));
    });
    afterAll(() => admin.disconnect());

    test("setup does what its rights allow, and names those that it lacks", async () => {
      await allowOnly(documented("Every"));
      expect((await setUpAs(team())).notes).toEqual([expect.stringContaining("DescribeConfigs")]);
      const fresh = { ...team(), prefix: `${prefix}new.` };
      await expect(setUpAs(fresh)).rejects.toMatchObject({
        message: expect.stringMatching(
          /create team\.new\.models \(partitions=1, cleanup\.policy=compact.*right Create/,
        ),
        report: { created: [], registered: TOPIC_NAMES.map((topic) => `${fresh.prefix}${topic}-value`) },
      });

      await allowOnly(documented("Every", "`setup`"));
      expect(await setUpAs(fresh)).toMatchObject({ created: TOPIC_NAMES.map((topic) => fresh.prefix + topic) });
      const change = { partitions: 2, retention: 60_000, alter: true };
      await expect(setUpAs(fresh, change)).rejects.toThrow(/new\.posts: it needs the right AlterConfigs\n.* Alter\n/);

      await allowOnly(documented("Every", "`setup"));
      const { differences, notes } = await setUpAs(fresh, change);
      expect([new Set(differences.map(({ outcome }) => outcome)), notes]).toEqual([new Set(["changed"]), undefined]);
    });

    test("every service works, exactly once, and says so if it may not use transactions", async () => {
      await allowOnly(documented("Every"));
      const exactlyOnce = { ...env, UNDERTONE_EXACTLY_ONCE: "1" };
      const refused = connectKafka({ ...team(), exactlyOnce: true }, silent);
      await expect(refused).rejects.toThrow("Grant Write and Describe on the transactional ids");

      await allowOnly(documented("Every", "Exactly once"));
      const webhook = await startServer((response) => response.end());
      const runEnv = envOf("LOGIN", {
        ...exactlyOnce,
        UNDERTONE_WEBHOOK_URL: webhook.url,
        UNDERTONE_LOG_LEVEL: "warn",
      });
      const transport = await connectKafka(team(), silent);
      expect(await undertone("watch add posts post", "LOGIN", env)).toMatchObject({ status: 0 });
      const running = startCli(["run", "all", "--metrics-port", "0", "--port", "0"], { env: runEnv });
      const isWritten = async (topic: Topic) => (await transport.offsets(topic))[0].end > 0;
      try {
        for (const command of ["models publish", "ingest -"]) {
          expect(await undertone(command, "LOGIN", exactlyOnce)).toMatchObject({ status: 0 });
        }
        await eventually(async () => {
          if (!(await isWritten("trends"))) throw new Error(`no post was counted:\n${running.output.stderr}`);
        });
        await eventually(async () => {
          const { groups, classifiers, notes } = await readStatus(transport, prefix);
          expect([groups.filter(({ members }) => members === 0), classifiers.length, notes]).toEqual([[], 1, []]);
        });
        running.child.kill();
        expect(await running.exited).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/authoriz/i) });
        await eventually(async () => expect(await isWritten("trends.state")).toBe(true));
      } finally {
        running.child.kill("SIGKILL");
        await transport.close();
      }
    }, 240_000);

    test("a refused write to `activity` costs a warning, and no post", async () => {
      const [allowed] = documented("Every");
      const denied = { operation: AclOperationTypes.WRITE, permissionType: AclPermissionTypes.DENY };
      await allowOnly([...documented("Every"), { ...allowed, ...denied, resourceName: `${prefix}activity` }]);
      const lines: string[] = [];
      const log = warningsInto(lines);
      const transport = await connectKafka(team(), log);
      const ends = async () => (await transport.offsets("posts.clean"))[0].end;
      const service = await startClean({ transport, log, metrics: new Metrics("test") });
      try {
        const before = await ends();
        const post = [{ partition: 0, key: null, value: Buffer.from('{"text":"fine"}') }];
        const sent = await Promise.allSettled([transport.send("activity", post), transport.send("posts", post)]);
        expect(sent.map(({ status }) => status)).toEqual(["rejected", "fulfilled"]);
        await Promise.race([service.failed, eventually(async () => expect(await ends()).toBeGreaterThan(before))]);
      } finally {
        await service.stop();
        await transport.close();
      }
      expect(lines.filter((line) => line.includes("team.activity"))).toEqual([expect.stringMatching(/authoriz/i)]);
    });
  });
});
