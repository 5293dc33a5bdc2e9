// For the benchmark and the tests.
import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { Client } from "pg";
import { freePort } from "../../lib/local/ports";
import { retry } from "../../lib/net/back-off";

const DEBIAN = "/usr/lib/postgresql";
const START_MS = 60_000;
const NOBODY = 65_534;
const PASSWORD = "s3cr3t@/word";

/** The folder of the server's programs, which Debian keeps off the path. */
export function findPostgres(): string | undefined {
  const debian = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
  const folders = [...(process.env.PATH ?? "").split(delimiter), ...debian];
  const initdb = folders.map((folder) => join(folder, "initdb")).find((path) => existsSync(path));
  return initdb && dirname(realpathSync(initdb));
}

type Row = Record<string, unknown>;

export interface Database {
  url: string;
  query(sql: string): Promise<Row[]>;
}

export interface Postgres {
  start(): Promise<void>;
  /** Ends every process of the server at once, with no checkpoint, so that the next start recovers from a crash. */
  crash(): Promise<void>;
  /** `how` follows its name in CREATE DATABASE. */
  newDatabase(how?: string): Promise<Database>;
  stop(): Promise<void>;
}

/** A real server on loopback, in a temporary folder. */
export async function startPostgres(settings: string[] = ["fsync=off"]): Promise<Postgres> {
  const folder = mkdtempSync(join(tmpdir(), "undertone-postgres-"));
  chmodSync(folder, 0o777);
  writeFileSync(join(folder, "password"), PASSWORD, { mode: 0o644 });
  // PostgreSQL refuses to run as root.
  const options = { cwd: folder, ...(process.getuid?.() === 0 && { uid: NOBODY, gid: NOBODY }) };
  const program = (name: string): string => join(findPostgres() ?? "", name);
  const initial = [
    "-D",
    "data",
    "-U",
    "owner",
    "--pwfile=password",
    "-A",
    "scram-sha-256",
    "-E",
    "UTF8",
    "--no-locale",
  ];
  execFileSync(program("initdb"), [...initial, "--no-sync"], options);
  const port = await freePort();
  const address = (database: string): string =>
    `postgres://owner:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${database}`;
  let server: ChildProcess | undefined;
  let databases = 0;

  async function query(url: string, sql: string): Promise<Row[]> {
    const client = new Client(url).on("error", () => undefined);
    await client.connect();
    return (await client.query<Row>(sql).finally(() => client.end())).rows;
  }

  async function start(): Promise<void> {
    const all = [`port=${port}`, "listen_addresses=127.0.0.1", "unix_socket_directories=", ...settings];
    server = spawn(program("postgres"), ["-D", "data", ...all.flatMap((one) => ["-c", one])], {
      ...options,
      stdio: "ignore",
    });
    await retry(() => query(address("postgres"), "SELECT 1"), {
      waitAfter: () => 100,
      signal: AbortSignal.timeout(START_MS),
    });
  }

  async function crash(): Promise<void> {
    if (server?.kill("SIGQUIT")) await once(server, "exit");
  }

  await start();
  return {
    start,
    crash,
    async newDatabase(how = "") {
      const name = `test${++databases}`;
      await query(address("postgres"), `CREATE DATABASE ${name} ${how}`);
      return { url: address(name), query: (sql) => query(address(name), sql) };
    },
    async stop() {
      await crash();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
