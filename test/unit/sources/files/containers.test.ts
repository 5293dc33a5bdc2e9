import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { packagePath } from "../../../../lib/package-path";
import { describeWith, findTool } from "../../../support/needs";
import { fileReader, zipOf } from "../../../support/reading";

const read = fileReader();

// Zeros and ones need a second look through the file, which each container must allow.
const TEXTS = Array.from({ length: 15_000 }, (_, index) => `post number ${index}`);
const CSV = `text,label\n${TEXTS.map((text, index) => `${text},${index % 2}\n`).join("")}`;
const WORKBOOK = readFileSync(packagePath("test/fixtures/files/two-sheets.xlsx"));

test.each([
  ["gzip", gzipSync(CSV)],
  ["joined gzip files", Buffer.concat([gzipSync(CSV.slice(0, 99)), gzipSync(CSV.slice(99))])],
  ["zip", zipOf({ "README.txt": "About this", "__MACOSX/._a.csv": "x", "a.csv": CSV })],
  ["gzip in zip", zipOf({ "a.csv.gz": gzipSync(CSV) })],
  ["zip in gzip", gzipSync(zipOf({ "a.csv": CSV }))],
])("%s is read by its content", async (_, content) => expect((await read(content)).texts).toEqual(TEXTS));

describeWith({ zstd: findTool("zstd") }, "zstd", () => {
  test.each(["-3", "--long=31"])("made with %s is read, and refused when cut short", async (level) => {
    const packed = execFileSync("zstd", [level], { input: CSV });
    expect((await read(packed)).texts).toEqual(TEXTS);
    await expect(read(packed.subarray(0, -200))).rejects.toThrow("zstd data is damaged or cut short");
  });
});

describe("of a zip's members", () => {
  const split = zipOf({ "testdata.manual.csv": "a test post", "training.1600000.csv": "a training post" });

  test("the training file is read, unless the caller or the user says otherwise", async () => {
    const { texts, said } = await read(split);
    expect(texts).toEqual(["a training post"]);
    expect(said).toMatch(/\(training.1600000.csv\).*not read: testdata.manual.csv \(--member/);
    expect((await read(split, { prefer: "test" })).texts).toEqual(["a test post"]);
    expect((await read(split, { member: "*.csv" })).texts).toHaveLength(2);
    await expect(read(split, { member: "other" })).rejects.toThrow("It holds testdata.manual.csv, training");
  });

  test("an account archive's tweets are read in order, and its messages are not", async () => {
    const part = (text: string) => `window.YTD.tweets.part0 = [{"tweet":{"full_text":"${text}"}}]`;
    const files = {
      "data/tweets-part1.js": part("two"),
      "data/direct-messages.js": part("private"),
      "data/tweets.js": part("one"),
    };
    expect((await read(zipOf({ ...files, "assets/x.json": "{}" }))).texts).toEqual(["one", "two"]);
  });
});

describe("a workbook", () => {
  test("gives the posts of its sheet that has some, with shared strings and dates", async () => {
    const { posts, said } = await read(WORKBOOK);
    expect(posts).toHaveLength(6);
    expect(posts[0]).toMatchObject({
      id: "1394735776701816833",
      text: "Loved the café, it’s great",
      label: "positive",
      createdAt: Date.UTC(2021, 4, 18, 19, 24, 56),
    });
    expect(said).toContain("not read: Cover");
    expect((await read(WORKBOOK, { member: "cover" })).texts).toEqual(["Report"]);
    expect((await read(zipOf({ "a.xlsx": WORKBOOK }))).posts).toEqual(posts);
  });

  test("may have prefixes, inline strings in runs, gaps and dates from 1904", async () => {
    const inline = (at: string, ...runs: string[]) =>
      `<x:c r="${at}" t="inlineStr"><x:is>${runs.map((run) => `<x:r><x:t>${run}</x:t></x:r>`).join("")}<x:rPh><x:t>no</x:t></x:rPh></x:is></x:c>`;
    const workbook = zipOf({
      "xl/workbook.xml": '<w><workbookPr date1904="1"/><sheet name="S" r:id="a"/></w>',
      "xl/_rels/workbook.xml.rels": '<r><Relationship Id="a" Target="/xl/s.xml"/></r>',
      "xl/styles.xml": '<s><cellStyleXfs><xf numFmtId="0"/></cellStyleXfs><cellXfs><xf numFmtId="14"/></cellXfs></s>',
      "xl/s.xml": `<x:d><x:row r="3">${inline("B3", "text")}${inline("D3", "date")}</x:row>
        <x:row r="5">${inline("B5", "a &amp; ", "b_x000A_c")}<x:c r="D5"><x:v>1.5</x:v></x:c></x:row></x:d>`,
    });
    expect((await read(workbook)).posts).toMatchObject([{ text: "a & b\nc", createdAt: Date.UTC(1904, 0, 2, 12) }]);
  });
});

test.each<[string, () => Buffer, RegExp]>([
  ["a gzip file cut short", () => gzipSync(CSV).subarray(0, -50), /gzip data is damaged or cut short/],
  ["a zip file cut short", () => zipOf({ "a.csv": CSV }).subarray(0, -50), /zip data is damaged/],
  ["a zip that expands too far", () => zipOf({ "a.csv": Buffer.alloc(70e6, "\n") }), /limit of 500 times/],
  [
    "a gzip file that expands too far",
    () => Buffer.concat(Array(70).fill(gzipSync(Buffer.alloc(2 ** 20, "\n")))),
    /limit of 500 times/,
  ],
  ["zips within zips", () => zipOf({ "a.zip": zipOf({ "b.zip": zipOf({ "c.csv": "hi" }) }) }), /nested deeper/],
  ["a picture", () => Buffer.from("89504e470d0a1a0a0000000d494844520000001000000010", "hex"), /not text/],
  ["an old Excel file", () => Buffer.from("d0cf11e0a1b11ae1", "hex"), /Save it as xlsx/],
])("%s is refused with the reason", async (_, content, reason) => {
  await expect(read(content())).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(reason) });
});
