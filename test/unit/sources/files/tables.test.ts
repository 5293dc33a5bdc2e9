import fc from "fast-check";
import { encode } from "iconv-lite";
import { parseRows, RowParser } from "../../../../lib/sources/files/csv/row-parser";
import { sentiment140Row } from "../../../../lib/sources/files/sentiment140-row";
import { fileReader } from "../../../support/reading";

const read = fileReader();

const HEADER = ["id", "created_at", "user", "text", "label"];
const ROWS = [
  ["1394735776701816833", "2021-05-18 19:24:56", "user_1", "Loved the café, it’s great", "1"],
  ["1394735776701816834", "2021-05-19 07:04:06", "user_2", 'He said "no"; then\nhe left', "-1"],
  ["1394735776701816835", "2021-06-03 12:00:00", "user_3", "A plain day | nothing new", "0"],
];
const EXPECTED = ROWS.map(([id, date, author, text], index) => ({
  id,
  text,
  author,
  label: ["positive", "negative", "neutral"][index],
  createdAt: Date.parse(`${date}Z`),
  source: "file",
  lang: null,
}));

function table(rows: string[][], separator = ",") {
  const cell = (value: string) =>
    /["\n]/.test(value) || value.includes(separator[0]) ? `"${value.replaceAll('"', '""')}"` : value;
  return rows.map((cells) => `${cells.map(cell).join(separator)}\n`).join("");
}
const CLEAN = table([HEADER, ...ROWS]);

test.each<[string, string | Buffer]>([
  ["commas", CLEAN],
  ["semicolons", table([HEADER, ...ROWS], ";")],
  ["tabs", table([HEADER, ...ROWS], "\t")],
  ["bars", table([HEADER, ...ROWS], "|")],
  ["spaces after commas", table([HEADER, ...ROWS], ", ")],
  ["Excel's separator hint", `sep=;\n${table([HEADER, ...ROWS], ";")}`],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR CR LF", CLEAN.replaceAll("\n", "\r\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["no last line end", CLEAN.trimEnd()],
  ["title rows", `Tweets, May 2021\nExported by the survey team,,,,\n\n${CLEAN}`],
  ["blank rows", table([HEADER, [], ROWS[0], ["", "", "", "", ""], ROWS[1], ROWS[2], []])],
  ["a header repeated by cat", table([HEADER, ROWS[0]]) + `\uFEFF${table([HEADER, ROWS[1], ROWS[2]])}`],
  ["an index column", table([["", ...HEADER], ...ROWS.map((cells, index) => [String(index), ...cells])])],
  ["empty last columns", table([HEADER, ...ROWS].map((cells) => [...cells, "", ""]))],
  ["Spanish names", table([["ID", "Fecha", "Usuario", "TEXTO", "Categoría"], ...ROWS])],
  ["columns in reverse", table([HEADER, ...ROWS].map((cells) => cells.toReversed()))],
  ["a byte-order mark", `\uFEFF${CLEAN}`],
  ["UTF-16LE", encode(`\uFEFF${CLEAN}`, "utf16le")],
  ["UTF-16BE with no mark", encode(CLEAN, "utf16be")],
  ["UTF-32", encode(`\uFEFF${CLEAN}`, "utf32le")],
  ["Windows-1252", encode(CLEAN, "windows-1252")],
])("a table with %s gives the same posts as a clean one", async (_, content) => {
  expect((await read(content, { strict: true })).posts).toEqual(EXPECTED);
});

describe("columns", () => {
  test.each([
    ["no header", table(ROWS)],
    ["a title and no header", `Our tweets, May\n\n${table(ROWS)}`],
  ])("are found by content with %s", async (_, content) => {
    expect((await read(content)).posts).toEqual(EXPECTED.map((post) => ({ ...post, author: null })));
  });

  test("with unknown names are found by content, and the names are not taken for a post", async () => {
    const { texts, labels } = await read("v1,v2,v3\n3,Positive,what a fine day\n0,NEGATIVE,what a mess\n");
    expect([texts, labels]).toEqual([
      ["what a fine day", "what a mess"],
      ["positive", "negative"],
    ]);
  });

  test("with unknown names over nothing but words are still a header", async () => {
    const { labels } = await read("mood,words\nglad,what a day\nsad,what a night\nglad,oh yes yes\nsad,oh no no\n");
    expect(labels).toEqual(["glad", "sad", "glad", "sad"]);
  });

  test("of a date and a time are read together", async () => {
    expect((await read("date,time,tweet\n2020-04-03,15:04:00,hi\n")).posts[0].createdAt).toBe(
      Date.UTC(2020, 3, 3, 15, 4),
    );
  });

  test("of counts and scores are not taken for labels", async () => {
    expect((await read("tweet,retweets,polarity\nso good,1,0.8\nso bad,0,-0.7\n")).labels).toEqual([null, null]);
  });

  test("can be chosen by name or number, and a wrong name lists the right ones", async () => {
    const content = "text,note,a,b\nfirst one,other words,0,1\nsecond one,more words,1,0\n";
    const { texts, labels } = await read(content, { columns: { text: "NOTE", label: "4" } });
    expect([texts, labels]).toEqual([
      ["other words", "more words"],
      ["positive", "negative"],
    ]);
    await expect(read(content, { columns: { text: "body" } })).rejects.toThrow(/--text-column is "body".*"note"/);
  });

  test("that could each be the label are an error only for a caller that wants labels", async () => {
    const content = "1,0,a good day\n0,0,a bad day\n1,1,a fine day\n";
    await expect(read(content)).rejects.toThrow(/column 1 and column 2.*--label-column/);
    expect((await read(content, { ignore: ["label"] })).posts).toHaveLength(3);
  });
});

test.each([
  [["well, that was fun", "no, not again", "sure, why not"]],
  [['"Never" again', '"an open quote', "[breaking] {news}", "text"]],
  [["just one line"]],
])("plain lines are posts as they stand: %j", async (lines) => {
  expect((await read(lines.join("\n"))).texts).toEqual(lines);
});

test("a table of one column is unquoted, and its header is no post", async () => {
  expect((await read('Tweet\n"yes, ""this"""\nbare, with a comma\n')).texts).toEqual([
    'yes, "this"',
    "bare, with a comma",
  ]);
});

test("in TSV without quoting, quotes are text", async () => {
  const texts = ['"opens here', "plain", 'closes here"', '"Yes" she said', '"all of it"'];
  expect((await read(texts.map((text, index) => `80${index}\tneutral\t${text}\n`).join(""))).texts).toEqual(texts);
});

test("texts written with bare commas in the last column are put together again", async () => {
  expect((await read("label,text\n1,good, very good\n0,bad\n1,one, two, three\n")).texts).toEqual([
    "good, very good",
    "bad",
    "one, two, three",
  ]);
});

describe("broken rows", () => {
  test.each([
    ["nothing closes it", "third,1\nfourth,0\n", ["third", "fourth"]],
    ["a later field opens", 'third,1\n"fourth, yes",0\n', ["third", "fourth, yes"]],
    ["a stray quote closes it", 'third,1\na screen of 5",0\n', ["third", 'a screen of 5"']],
  ])("an unclosed quote costs only its own row when %s", async (_, rest, after) => {
    const { texts, said } = await read(`text,label\nfirst,1\n"second,0\n${rest}`);
    expect(texts).toEqual(["first", ...after]);
    expect(said).toContain("skipped 1 unreadable row (line 3: a quote is never closed)");
  });

  test("do not hide the layout of a short file", async () => {
    const row = (text: string) => `"4","1","Mon Apr 06 22:19:45 PDT 2009","NO_QUERY","user_1","${text}\n`;
    const { texts, said } = await read(`${row('one"')}junk\n${row("open")}${row('two"')}`);
    expect([texts, said]).toEqual([["one", "two"], expect.stringContaining("skipped 2 unreadable rows")]);
  });

  test("quotes that were not doubled are read as text", async () => {
    expect((await read('"text","label"\n"a "b" c","1"\n"d \\"e\\"","0"\n')).texts).toEqual(['a "b" c', 'd "e"']);
  });

  test("are counted, with the line numbers of the first few", async () => {
    const { texts, said } = await read(`id,label,text\n1,4,"a\nb"\n${"\n".repeat(7)}2,0\n3,x,c\n4,0,d\n`);
    expect(texts).toEqual(["a\nb", "d"]);
    expect(said).toContain("skipped 7 blank rows (line 4, line 5, line 6, line 7, line 8, …)");
    expect(said).toMatch(/2 unreadable rows \(line 11: 2 fields where 3 were expected; line 12: the label "x"/);
  });

  test("fail a strict read, though blank ones do not", async () => {
    expect((await read("id,text\n\n1,a\n", { strict: true })).texts).toEqual(["a"]);
    await expect(read("id,text\n1,a\n2\n", { strict: true })).rejects.toThrow(/line 3: 1 field where 2/);
  });

  test("a row past the limit is refused by line", async () => {
    await expect(read(`text,label\nfine,1\n${"a".repeat(8_100_000)},0\n`)).rejects.toThrow(/line 3 .* 8,000,000/);
  });
});

describe("encodings", () => {
  test("a stray byte late in a UTF-8 file harms nothing around it, and is reported", async () => {
    const start = Buffer.from(`text\n${"más 😂 café\n".repeat(30_000)}caf`);
    const { texts, said } = await read(Buffer.concat([start, Buffer.of(0xe9), Buffer.from(" 😂\n")]));
    expect(new Set(texts)).toEqual(new Set(["más 😂 café", "café 😂"]));
    expect(said).toMatch(/windows-1252 \(--encoding/);
  });

  test.each([
    ["macintosh", "qué día tan bonito, mañana lloverá más"],
    ["cp850", "qué día tan bonito, mañana lloverá más"],
    ["windows-1251", "Сегодня очень хороший день, и мы все пошли гулять в парк около реки"],
    ["shift_jis", "今日はとても良い天気ですね。みんなで公園へ散歩に行きましょう。"],
  ])("%s is recognised, and can be named", async (encoding, text) => {
    expect((await read(encode(text, encoding))).texts).toEqual([text]);
    expect((await read(encode(text.slice(0, 3), encoding), { encoding })).texts).toEqual([text.slice(0, 3)]);
  });
});

describe("ids", () => {
  test("are made from the text and its place, whatever else the file holds", async () => {
    const ids = (await read("same words\nsame words\nother words\n")).posts.map((post) => post.id);
    expect(new Set(ids).size).toBe(3);
    const dressed = await read("Title\n\ntext;label\n\nsame words;1\nsame words;0\n;1\nother words;1\n");
    expect(dressed.posts.map((post) => post.id)).toEqual(ids);
  });

  test("that a spreadsheet rounded are replaced, with a note", async () => {
    const { posts, said } = await read("id,text\n1.39474E+18,one\n1.39474E+18,two\n77.0,three\n");
    expect(new Set(posts.map((post) => post.id)).size).toBe(3);
    expect([posts[2].id, said]).toEqual(["77", expect.stringContaining("have lost digits")]);
  });
});

describe("properties", () => {
  const awkward = fc.stringOf(fc.constantFrom('"', ",", ";", "\t", "\n", " ", "a", "é", "😂", "\\"), { maxLength: 12 });
  const csv = { separator: ",", quoting: "full" } as const;

  test("written rows are parsed back", () => {
    fc.assert(
      fc.property(fc.array(fc.array(awkward, { minLength: 1, maxLength: 4 })), (rows) => {
        expect(parseRows(table(rows), csv).map((row) => row.cells)).toEqual(rows);
      }),
      { numRuns: 500 },
    );
  });

  test("any text gives the same rows however it is cut into chunks", () => {
    fc.assert(
      fc.property(fc.array(awkward), fc.constantFrom("full", "lenient", "needed", "none"), (chunks, quoting) => {
        const parser = new RowParser({ separator: ",", quoting });
        const rows = [...chunks.flatMap((chunk) => [...parser.push(chunk)]), ...parser.end()].flat();
        expect(rows).toEqual(parseRows(chunks.join(""), { separator: ",", quoting }));
      }),
      { numRuns: 500 },
    );
  });

  test("what the Sentiment140 writer writes is read back as it was", async () => {
    const post = fc.record({
      id: fc.oneof(fc.bigUintN(64).map(String), fc.constant("at://did/post/1")),
      text: awkward.filter((text) => text.trim() !== ""),
      label: fc.constantFrom("negative", "neutral", "positive", null),
      createdAt: fc.option(fc.integer({ min: 0, max: 2e9 }).map((seconds) => seconds * 1000)),
      author: fc.constantFrom("user_1", null),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(post, { minLength: 1 }), async (posts) => {
        const content = posts.map((each) => sentiment140Row(each)).join("");
        expect((await read(content, { strict: true })).posts).toMatchObject(posts);
      }),
      { numRuns: 150 },
    );
  });

  test("any bytes give posts or an InputError", async () => {
    const pieces = fc.constantFrom("text", "label", "0", "1", "{", "}", "[", "]", ":", "03/04/20", "\r", "\0");
    const content = fc.oneof(
      fc.uint8Array().map(Buffer.from),
      fc.array(fc.oneof(awkward, pieces)).map((parts) => parts.join("")),
    );
    await fc.assert(
      fc.asyncProperty(content, async (bytes) => {
        const outcome = await read(bytes).then(
          () => "posts",
          (error) => error.name,
        );
        expect(["posts", "InputError"]).toContain(outcome);
      }),
      { numRuns: 300 },
    );
  });
});
