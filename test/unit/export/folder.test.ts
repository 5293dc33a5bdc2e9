import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { FolderSink } from "../../../lib/export/folder-sink";
import { packagePath } from "../../../lib/package-path";
import { parseRows } from "../../../lib/sources/files/csv/row-parser";
import { scratchFolder } from "../../support/cli";
import { exportedLines, exportOnce, numberedPredictions, sortedIds, visibleFiles } from "../../support/export";
import { openPipeline, type TestPipeline } from "../../support/pipeline";
import { predictionOf, sendPredictions } from "../../support/trends";

/** Once it reaches zero, no call reaches the disk, as if the process had died. */
const mockDisk = { callsLeft: Infinity };
jest.mock("node:fs/promises", () => {
  const real = jest.requireActual<Record<string, (...args: unknown[]) => unknown>>("node:fs/promises");
  const dying =
    (name: string) =>
    (...args: unknown[]) =>
      mockDisk.callsLeft-- > 0 ? real[name](...args) : Promise.reject(new Error("died"));
  return {
    ...real,
    ...Object.fromEntries(["open", "writeFile", "rename", "rm", "mkdir"].map((name) => [name, dying(name)])),
  };
});

const scratch = scratchFolder();
const JSONL = { format: "jsonl" } as const;
let folders = 0;
let folder: string;
let pipeline: TestPipeline;
const newFolder = () => join(scratch, `${++folders}`);
const upTo = (offset: number) => ({ topicId: "topic", offsets: { 0: offset } });

beforeEach(async () => void ([folder, pipeline] = [newFolder(), await openPipeline("in-process")]));
afterEach(() => pipeline.close());

test("each run adds files by the post's day, and a folder that was deleted is filled again", async () => {
  const undated = [null, 9e15].map((createdAt) => predictionOf({ id: `${createdAt}`, createdAt, classifiedAt: 0 }));
  await sendPredictions(pipeline.transport, [...numberedPredictions(0, 9), ...undated]);
  expect(await exportOnce(pipeline, folder, JSONL)).toBe(11);
  expect(visibleFiles(folder).map(dirname)).toEqual(
    ["1970-01-01", "2024-05-01", "2024-05-02", "2024-05-03"].map((day) => `day=${day}`),
  );
  await sendPredictions(pipeline.transport, numberedPredictions(9, 10));
  expect([await exportOnce(pipeline, folder), await exportOnce(pipeline, folder)]).toEqual([1, 0]);
  const all = sortedIds([...numberedPredictions(0, 10), ...undated]);
  expect(sortedIds(exportedLines(folder))).toEqual(all);

  rmSync(folder, { recursive: true });
  await exportOnce(pipeline, folder, JSONL);
  expect(sortedIds(exportedLines(folder))).toEqual(all);
});

test("a crash at any step leaves only whole files, and the next run has each row once", async () => {
  const rows = numberedPredictions(0, 4);
  async function run(to: string) {
    const sink = new FolderSink(to, JSONL);
    for (let at = (await sink.connect("topic"))[0] ?? 0; at < rows.length; at += 2) {
      await sink.write(rows.slice(at, at + 2), upTo(at + 2));
    }
    await sink.close();
  }

  let steps = 0;
  for (let hasDied = true; hasDied; steps++) {
    const to = newFolder();
    mkdirSync(to);
    mockDisk.callsLeft = steps;
    await run(to).catch(() => undefined);
    hasDied = mockDisk.callsLeft < 0;
    mockDisk.callsLeft = Infinity;
    for (const path of visibleFiles(to)) expect(readFileSync(join(to, path), "utf8")).toMatch(/^{.*}\n$/);
    await run(to);
    expect(sortedIds(exportedLines(to))).toEqual(sortedIds(rows));
    expect(readdirSync(to).filter((name) => name.startsWith("."))).toEqual([".undertone-export"]);
  }
  expect(steps).toBeGreaterThan(30);
});

test("a writer that was frozen can add nothing after its successor has connected", async () => {
  const [frozen, successor] = [new FolderSink(folder, JSONL), new FolderSink(folder, JSONL)];
  await frozen.connect("topic");
  await successor.connect("topic");
  await successor.write(numberedPredictions(0, 3), upTo(3));
  await expect(frozen.write(numberedPredictions(0, 2), upTo(2))).rejects.toThrow("cannot export");
  expect(await frozen.connect("topic")).toEqual({ 0: 3 });
  expect(exportedLines(folder)).toHaveLength(3);
});

test("offsets count only in the topic that they were saved for", async () => {
  const sink = new FolderSink(folder, JSONL);
  await sink.connect("topic");
  await sink.write([], upTo(7));
  expect([await sink.connect("made again"), await sink.connect("topic")]).toEqual([{}, { 0: 7 }]);
});

test("a folder of format 1, left by a crash before its files were renamed, is taken up", async () => {
  cpSync(packagePath("test/fixtures/export/format-1"), folder, { recursive: true });
  expect(await new FolderSink(folder).connect("topic")).toEqual({ 0: 1 });
  expect(exportedLines(folder)).toMatchObject([{ id: "0", createdAt: "2024-05-01T23:59:00.000Z" }]);
});

test.each([
  [undefined, '\'=1+1\n"a"'],
  [true, '=1+1\n"a"'],
])("CSV has the fields of `tail --json`, with raw %s", async (raw, cell) => {
  const fields = { text: '=1+1\n"a"', scores: { good: 0.5 }, attributes: { region: "a,b" }, classifiedAt: 0 };
  await sendPredictions(pipeline.transport, [predictionOf(fields)]);
  await exportOnce(pipeline, folder, { format: "csv", raw });
  const text = readFileSync(join(folder, visibleFiles(folder)[0]), "utf8").replaceAll("\r\n", "\n");
  const [header, row] = parseRows(text, { separator: ",", quoting: "full" }).map(({ cells }) => cells);
  expect(header).toEqual(Object.keys((await pipeline.values("predictions"))[0]));
  const answer = ["positive", "1", '{"good":0.5}', "model", "", "1970-01-01T00:00:00.000Z"];
  expect(row).toEqual(["id", cell, "", "file", ...answer, "", "", '{"region":"a,b"}']);
});

test("another format, a file in the folder's place and a damaged manifest are refused", async () => {
  await exportOnce(pipeline, folder, JSONL);
  const manifest = join(folder, ".undertone-export");
  const sound = readFileSync(manifest, "utf8");
  await expect(exportOnce(pipeline, folder, { format: "csv" })).rejects.toThrow("holds jsonl files");
  await expect(exportOnce(pipeline, manifest)).rejects.toThrow("ENOTDIR");
  for (const [text, cause] of [
    ["", "damaged"],
    [sound.replace('"files":{}', '"files":{".a":"../elsewhere"}'), "damaged"],
    [sound.replace('"version":1', '"version":2'), "later release"],
  ]) {
    writeFileSync(manifest, text);
    await expect(exportOnce(pipeline, folder)).rejects.toThrow(cause);
  }
});
