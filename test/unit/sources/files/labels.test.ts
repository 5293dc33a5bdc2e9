import { parseLabelMeanings } from "../../../../lib/sources/fields/labels";
import { fileReader } from "../../../support/reading";

const read = fileReader();

const fileOf = (labels: string[]) => `text;label\n${labels.map((label) => `some words;${label}\n`).join("")}`;
const runOf = (label: string) => Array<string>(30_000).fill(label);

test.each([
  ["0 2 4", "negative neutral positive"],
  ["0 4", "negative positive"],
  ["0 1", "negative positive"],
  ["-1 0 1", "negative neutral positive"],
  ["-1.0 0,0 +1", "negative neutral positive"],
  ["(1) 0E+00 １ 1-", "negative neutral positive negative"],
  ["0 -1", "neutral negative"],
  ["NEG Neutro positive.", "negative neutral positive"],
  ["joy __proto__ Positive", "joy __proto__ positive"],
  ["1 2 3 4 5.0", "1 2 3 4 5"],
])("labels %s are read as %s", async (values, names) => {
  expect((await read(fileOf(values.split(" ")))).labels).toEqual(names.split(" "));
});

test("a missing label is null", async () => {
  expect((await read(fileOf(["0", "", "NaN", "1"]))).labels).toEqual(["negative", null, null, "positive"]);
});

test.each([
  ["-1", "neutral"],
  ["1", "negative"],
  ["4", "negative"],
])("a long run of zeros that ends in %s means %s", async (last, zero) => {
  const { labels } = await read(fileOf([...runOf("0"), last]));
  expect([labels.length, labels[0]]).toEqual([30_001, zero]);
});

test.each([[["0", "1", "2"]], [["0"]], [["0", "2"]], [["1", "2"]], [[...runOf("0"), ...runOf("1"), "2"]]])(
  "ambiguous labels name the flag that settles them (%#)",
  async (labels) => {
    await expect(read(fileOf(labels))).rejects.toThrow(/ambiguous.*--labels/);
    expect((await read(fileOf(labels), { ignore: ["label"] })).posts).toHaveLength(labels.length);
  },
);

test.each([
  ["0=neg,1=neutral,2=positive", "negative neutral positive"],
  ["0/1/2", "negative neutral positive"],
  ["neutral,positive,negative", "neutral positive negative"],
  ["0:sad, 1:calm, 2.0:glad", "sad calm glad"],
  ["keep", "0 1 2"],
])("--labels %s reads 0, 1, 2 as %s", async (flag, names) => {
  expect((await read(fileOf(["0", "1", "2"]), { labels: parseLabelMeanings(flag) })).labels).toEqual(names.split(" "));
});

test.each(["", "positive", "0=", "0=a,b", "1/2/3/4"])("--labels %j is refused", (flag) => {
  expect(() => parseLabelMeanings(flag)).toThrow("must be like");
});

describe("in Sentiment140's layout", () => {
  const rowsOf = (labels: string[]) => labels.map((label) => `"${label}","","","NO_QUERY","","some words"\n`).join("");

  test("zeros alone are negative, and a later 1 is positive", async () => {
    expect((await read(rowsOf(["0", "0"]))).labels).toEqual(["negative", "negative"]);
    expect(new Set((await read(rowsOf([...runOf("0"), "1"]))).labels)).toEqual(new Set(["negative", "positive"]));
  });

  test("a later -1 is an error, because the zeros have gone out as negative", async () => {
    await expect(read(rowsOf([...runOf("0"), "-1"]))).rejects.toThrow(/--labels/);
  });

  test("a stray polarity costs only its row", async () => {
    const { labels, said } = await read(rowsOf(["0", "7", "4"]));
    expect([labels, said]).toEqual([["negative", "positive"], expect.stringContaining('line 2: the label "7"')]);
  });

  test("other label names are kept", async () => {
    expect((await read(rowsOf(["joy", "anger"]))).labels).toEqual(["joy", "anger"]);
  });
});
