import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../lib/local/ports";
import { sleep } from "../../lib/process/waiting";
import { scratchFolder } from "../support/cli";
import { eventually } from "../support/eventually";
import { describeWith, findTool } from "../support/needs";
import { buildDocumentedOverlay } from "./manifests";

const TOOLS = Object.fromEntries(
  ["etcd", "kube-apiserver", "kubectl", "kustomize"].map((name) => [name, findTool(name)]),
);

describeWith(TOOLS, "a real API server on loopback", () => {
  const cwd = scratchFolder();
  const servers: ChildProcess[] = [];
  let port: number;

  function kubectl(args: string, input?: object) {
    const connection = `--server=https://127.0.0.1:${port} --certificate-authority=apiserver.crt --token=test --cache-dir=cache`;
    const options = {
      cwd,
      input: JSON.stringify(input),
      env: { PATH: process.env.PATH, HOME: cwd },
      encoding: "utf8",
    } as const;
    const { status, stdout, stderr } = spawnSync("kubectl", `${connection} ${args}`.split(" "), options);
    return { status, stdout, stderr };
  }

  beforeAll(async () => {
    const [client, peer] = [`http://127.0.0.1:${await freePort()}`, `http://127.0.0.1:${await freePort()}`];
    port = await freePort();
    const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    writeFileSync(join(cwd, "accounts.key"), privateKey.export({ type: "pkcs1", format: "pem" }));
    writeFileSync(join(cwd, "tokens.csv"), "test,test,1,system:masters\n");
    const commands = [
      `etcd --unsafe-no-fsync --listen-client-urls=${client} --advertise-client-urls=${client} --listen-peer-urls=${peer}`,
      `kube-apiserver --etcd-servers=${client} --bind-address=127.0.0.1 --advertise-address=127.0.0.1 --secure-port=${port}
        --cert-dir=. --token-auth-file=tokens.csv --endpoint-reconciler-type=none --service-cluster-ip-range=10.0.0.0/24
        --service-account-issuer=test --service-account-key-file=accounts.key --service-account-signing-key-file=accounts.key`,
    ];
    for (const [program, ...args] of commands.map((command) => command.split(/\s+/))) {
      servers.push(spawn(program, args, { cwd, stdio: "ignore" }));
    }
    await eventually(async () => {
      await sleep(1000);
      expect(kubectl("get --raw=/readyz")).toMatchObject({ stdout: "ok" });
    }, 200_000);
  }, 240_000);

  afterAll(() => Promise.all(servers.map((server) => server.kill("SIGKILL") && once(server, "exit"))));

  test("takes the documented overlay twice, under the restricted pod policy, and refuses a misspelt field", () => {
    const labels = { "pod-security.kubernetes.io/warn": "restricted" };
    const namespace = { apiVersion: "v1", kind: "Namespace", metadata: { name: "undertone", labels } };
    // KEDA's kind is unknown to a bare server.
    const items = [namespace, ...buildDocumentedOverlay(cwd).filter(({ kind }) => kind !== "ScaledObject")];
    const apply = (list: object[]) =>
      kubectl("apply --validate=strict -f -", { apiVersion: "v1", kind: "List", items: list });
    for (const outcome of [
      /statefulset.apps\/undertone-classify created/,
      /job.batch\/undertone-setup (unchanged|configured)/,
    ]) {
      expect(apply(items)).toEqual({ status: 0, stdout: expect.stringMatching(outcome), stderr: "" });
    }
    const misspelt = JSON.parse(JSON.stringify(items.at(-1)).replace('"args"', '"arg"'));
    expect(apply([misspelt])).toMatchObject({ status: 1, stderr: expect.stringContaining("unknown field") });
  });
});
