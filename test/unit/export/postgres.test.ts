import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { findPostgres, startPostgres, type Database, type Postgres } from "../../../bench/export/postgres-server";
import { jsonPrediction } from "../../../lib/export/formats";
import { PostgresSink } from "../../../lib/export/postgres-sink";
import { freePort } from "../../../lib/local/ports";
import { EXPORT_SETTINGS } from "../../../lib/settings/export";
import { resolveSettings } from "../../../lib/settings/setting";
import { startExport } from "../../../services/export";
import { eventually } from "../../support/eventually";
import { exportOnce, numberedPredictions } from "../../support/export";
import { describeWith } from "../../support/needs";
import { openPipeline, type TestPipeline } from "../../support/pipeline";
import { predictionOf, sendPredictions } from "../../support/trends";

test.each([
  "postgres://me:hunter2/x@db/sales",
  "postgres://me:12/hunter2@db/sales",
  "postgres://me:12#hunter2@db/sales",
  "postgress://me:hunter2@db/sales",
  "mysql://me:hunter2@db/sales",
  "me:hunter2@db/sales",
  "host=db password=hunter2",
])("%s is refused, without being repeated or taken for a folder", (to) => {
  expect(() => resolveSettings(EXPORT_SETTINGS, { to })).toThrow(/^--to (?!.*hunter2)/);
});

describeWith({ PostgreSQL: findPostgres() }, "an export to PostgreSQL", () => {
  let server: Postgres;
  let database: Database;
  let pipeline: TestPipeline;
  const count = async () => Number((await database.query("SELECT count(*) FROM predictions"))[0].count);
  const send = (from: number, to: number) => sendPredictions(pipeline.transport, numberedPredictions(from, to));

  beforeAll(async () => void (server = await startPostgres()));
  afterAll(() => server.stop());
  beforeEach(async () => void ([database, pipeline] = [await server.newDatabase(), await openPipeline("in-process")]));
  afterEach(() => pipeline.close());

  test("a row is the line of `tail --json`, with U+FFFD for NUL and for half a surrogate pair", async () => {
    const pieces = fc.constantFrom("\0", "\\u0000", "\\", '"', "'", "\ud83d", "😀", "{a,b}", "NULL", "é", "\n", "");
    const text = fc.oneof(
      fc.array(pieces).map((all) => all.join("")),
      fc.string16bits(),
    );
    const time = fc.integer({ min: -1e13, max: 1e13 });
    const share = fc.double({ min: 0, max: 1, noNaN: true });
    const keys = fc.constantFrom("a", "\0b", "\udc00c", '"');
    const fields = fc.record({
      ...{ text, source: text, label: text, model: text, confidence: share, scores: fc.dictionary(keys, share) },
      ...{ trueLabel: fc.option(text), lang: fc.option(text), author: fc.option(text) },
      ...{ createdAt: fc.option(time), classifiedAt: time, attributes: fc.option(fc.dictionary(keys, text)) },
    });
    const predictions = fc.sample(fields, 300).map((own, index) => ({ id: String(index).padStart(3, "0"), ...own }));
    const sink = new PostgresSink(new URL(database.url));
    await sink.connect("topic");
    await sink.write(predictions, { topicId: "topic", offsets: {} });
    await sink.close();

    const storable = (value: string) => value.toWellFormed().replaceAll("\0", "\uFFFD");
    const revive = (_key: string, value: unknown) => {
      if (typeof value !== "object" || value === null) return typeof value === "string" ? storable(value) : value;
      return Object.fromEntries(Object.entries(value).map(([key, inner]) => [storable(key), inner]));
    };
    const rows = await database.query("SELECT * FROM predictions ORDER BY id");
    expect(JSON.parse(JSON.stringify(rows))).toEqual(predictions.map((one) => JSON.parse(jsonPrediction(one), revive)));
  });

  test("each run goes on from the last, and keeps the latest prediction of each id", async () => {
    const version = (classifiedAt: number) => predictionOf({ id: "again", label: `at ${classifiedAt}`, classifiedAt });
    await send(0, 50);
    await sendPredictions(pipeline.transport, [version(2), version(3), version(1)]);
    expect(await exportOnce(pipeline, database.url)).toBe(53);
    await sendPredictions(pipeline.transport, [version(2)]);
    expect([await exportOnce(pipeline, database.url), await exportOnce(pipeline, database.url)]).toEqual([1, 0]);
    expect(await database.query("SELECT label FROM predictions WHERE id = 'again'")).toEqual([{ label: "at 3" }]);
    expect(await count()).toBe(51);
  });

  test("deleted rows stay deleted, and a dropped table is filled again", async () => {
    await sendPredictions(
      pipeline.transport,
      ["ann", "bob"].map((author) => predictionOf({ id: author, author })),
    );
    await exportOnce(pipeline, database.url);
    await database.query("DELETE FROM predictions WHERE author = 'ann'");
    await exportOnce(pipeline, database.url, { name: "a-group-with-no-offsets" });
    expect(await count()).toBe(1);
    await database.query("DROP TABLE predictions");
    await exportOnce(pipeline, database.url);
    expect(await count()).toBe(2);
  });

  test("only the row that the database refuses becomes a dead letter", async () => {
    const tooLong = predictionOf({ id: randomBytes(6000).toString("hex") });
    const ancient = predictionOf({ id: "ancient", createdAt: -9e15 });
    await sendPredictions(pipeline.transport, [
      ...numberedPredictions(0, 20),
      tooLong,
      ancient,
      ...numberedPredictions(20, 40),
    ]);
    expect(await exportOnce(pipeline, database.url)).toBe(41);
    expect(await pipeline.values("dead-letters")).toMatchObject([{ stage: "export", reason: "refused-by-database" }]);
    expect([await count(), await exportOnce(pipeline, database.url)]).toEqual([41, 0]);
  });

  test("a crash that loses the server's last commits loses no row, and makes no dead letter", async () => {
    const to = EXPORT_SETTINGS.to.parse(database.url);
    pipeline.own(await startExport(pipeline.context(), { to, interval: 20 }));
    await send(0, 30);
    await eventually(async () => expect(await count()).toBe(30));
    // As a replica that was behind would have it, after a failover.
    await database.query("TRUNCATE predictions, undertone_export_progress; CHECKPOINT");
    await server.crash();
    await send(30, 60);
    await server.start();
    await eventually(async () => expect(await count()).toBe(60));
    expect(await pipeline.values("dead-letters")).toEqual([]);
  });

  test("what only the operator can mend ends it, with the cause and without the password", async () => {
    await send(0, 3);
    const latin = await server.newDatabase("ENCODING 'LATIN1' TEMPLATE template0");
    await database.query("CREATE TABLE predictions (id text PRIMARY KEY, mine int)");
    for (const [url, cause] of [
      [database.url.replace("s3cr3t", "s3cr3t2"), "password authentication failed"],
      [`${database.url}_missing`, "does not exist"],
      [latin.url, "LATIN1"],
      [database.url, 'column "text"'],
      [database.url.replace(/:\d+\//, `:${await freePort()}/`), "ECONNREFUSED"],
    ]) {
      const failure = await exportOnce(pipeline, url, { once: { outageTimeout: 100 } }).catch(String);
      expect(failure).toContain(cause);
      expect(failure).not.toContain("s3cr3t");
    }
    expect(await pipeline.values("dead-letters")).toEqual([]);
  });
});
