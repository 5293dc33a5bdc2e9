import { Client, DatabaseError } from "pg";
import type { Prediction } from "../../schemas/records";
import { messageOf } from "../errors";
import { withDeadline } from "../process/waiting";
import { BadRecordError } from "../stream/rejection";
import { SinkRefusedError, type Progress, type Sink } from "../stream/sink";
import { CREATE_PREDICTIONS, CREATE_PROGRESS, parametersOf, READ_PROGRESS, WRITE } from "./postgres-table";

const CONNECT_TIMEOUT_MS = 5000;
const QUERY_TIMEOUT_MS = 60_000;
const CLOSE_TIMEOUT_MS = 1000;
/** Any number that other programs are unlikely to lock. */
const SET_UP_LOCK = 0x756e6474;

// By SQLSTATE, whose first two characters are its class.
/** A value that its column cannot hold, or an id too long for the index. */
const BAD_ROW = /^(22|54)/;
/** Signing in, a missing database or schema, rights, and a table of another shape. */
const REFUSAL = /^(28|3D|3F|42|23)/;
/** The same, where the client finds it. */
const CLIENT_REFUSAL = /password must be|does not support SSL|certificate|ENOENT/;

/** The address without its password, or its options, which may hold one. */
export function publicAddress({ username, host, pathname }: URL): string {
  return `postgres://${username === "" ? "" : `${username}@`}${host}${pathname}`;
}

/** Keeps the latest prediction of each id in the table `predictions`. */
export class PostgresSink implements Sink<Prediction> {
  private client: Client | undefined;

  constructor(private readonly address: URL) {}

  connect(topicId: string): Promise<Progress["offsets"]> {
    return this.explaining(async () => {
      this.client = new Client({
        connectionString: this.address.href,
        fallback_application_name: "undertone export",
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
        query_timeout: QUERY_TIMEOUT_MS,
        keepAlive: true,
      });
      // A connection that is lost while idle fails the next query.
      this.client.on("error", () => undefined);
      await this.client.connect();
      await setUp(this.client);
      type Row = Pick<Progress, "offsets"> & { isNewer: boolean };
      const saved = (await this.client.query<Row>(READ_PROGRESS, [topicId])).rows.at(0);
      if (saved?.isNewer) throw new SinkRefusedError("a later release of Undertone has written to it");
      return saved?.offsets ?? {};
    }, false);
  }

  async write(predictions: Prediction[], progress: Progress): Promise<void> {
    await this.explaining(() => (this.client as Client).query(WRITE, parametersOf(predictions, progress)), true);
  }

  async close(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    if (client !== undefined) await withDeadline(client.end(), CLOSE_TIMEOUT_MS, "no answer").catch(() => undefined);
  }

  /** Gives a failure the kind that tells the runner what to do. */
  private async explaining<T>(action: () => Promise<T>, hasRows: boolean): Promise<T> {
    try {
      return await action();
    } catch (error) {
      const state = error instanceof DatabaseError ? (error.code ?? "") : "";
      const cause = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? "no answer");
      if (hasRows && BAD_ROW.test(state)) throw new BadRecordError("refused-by-database", cause);
      const message = `cannot export to ${publicAddress(this.address)}: ${cause}`;
      const isRefusal = error instanceof SinkRefusedError || (state ? REFUSAL.test(state) : CLIENT_REFUSAL.test(cause));
      throw isRefusal ? new SinkRefusedError(message) : new Error(message);
    }
  }
}

/** Makes only the tables that are missing, so that a user who may not create any can use those that another made. */
async function setUp(client: Client): Promise<void> {
  await client.query(`BEGIN; SELECT pg_advisory_xact_lock(${SET_UP_LOCK})`);
  const { rows } = await client.query<{ hasPredictions: boolean; hasProgress: boolean; encoding: string }>(
    `SELECT to_regclass('predictions') IS NOT NULL AS "hasPredictions",
      to_regclass('undertone_export_progress') IS NOT NULL AS "hasProgress",
      current_setting('server_encoding') AS encoding`,
  );
  const [{ hasPredictions, hasProgress, encoding }] = rows;
  if (encoding !== "UTF8" && encoding !== "SQL_ASCII") {
    throw new SinkRefusedError(`its encoding, ${encoding}, cannot hold every post. Use a database in UTF8`);
  }
  if (!hasProgress) await client.query(CREATE_PROGRESS);
  // A table that was dropped is filled again.
  if (!hasPredictions) await client.query(`${CREATE_PREDICTIONS}; DELETE FROM undertone_export_progress`);
  await client.query("COMMIT");
}
