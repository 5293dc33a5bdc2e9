import fc from "fast-check";
import { decode, encode } from "iconv-lite";
import { TextRepair } from "../../../../lib/sources/fields/repair";
import { sentiment140Row } from "../../../../lib/sources/files/sentiment140-row";
import { spreadsheetRow } from "../../../../lib/sources/files/spreadsheet-row";
import { fileReader } from "../../../support/reading";

const read = fileReader();

function repair(text: string) {
  const repairs = new TextRepair();
  repairs.observe([{ text }]);
  return repairs.repair(text);
}

test.each([
  ["so <f0><U+009F><U+0098><U+0082> <e2><80><99>", "so 😂 ’"],
  ["<ed><a0><bd><ed><b8><a1><U+2764><U+FE0F>", "😡❤️"],
  ["<U+D83D><U+DE21>", "😡"],
  [String.raw`b"it's \xe2\x80\xa6"`, "it's …"],
  [String.raw`it\xe2\x80\x99s`, "it’s"],
  ["donÃ¢â‚¬â„¢t", "don’t"],
  ["â€œyesâ€ she said", "“yes” she said"],
  ["groß“ ðŸ˜‚", "groß“ 😂"],
  ["nice:heart_eyes::fire: :+1:", "nice😍🔥 👍"],
  [":smiling_face_with_heart-eyes: :thumbs_up_dark_skin_tone: :wave::skin-tone-2:", "😍 👍🏿 👋🏻"],
  ["<Emoji: Pouting face><Emoji: Heavy red heart> <Emoji: Thumbs down sign>", "😡❤️ 👎"],
])("%s is repaired", (damaged, sound) => expect(repair(damaged)).toBe(sound));

test.each([
  "AMANHÃ… SÃO JOSÉ’s",
  "«\u00a0voilà\u00a0» l’été…”",
  "Úžasný, váš… „groß“",
  "Ò¬Ó 2×£5",
  "b'day at the Jones'",
  String.raw`C:\new\table ¯\_(ツ)_/¯`,
  "<3 <dd> <U+0041> <Emoji: No such thing>",
  "at 10:100:20 :D :x: a:cat:b std::key::new :no_such_code:",
])("%s is sound", (text) => expect(repair(text)).toBe(text));

const ALPHABETS = [
  "abcdeéèêàâçîôùûœ",
  "abcdeäöüß",
  "abcdeãõáéíóúâêçñ",
  "abcdeěščřžýáíéůú",
  "abcdeąćęłńóśźż",
  "abcdeåæøðþ",
  "abcdeçğıöşü",
  "абвгдеёжяю",
  "αβγδεάώ",
  "ابتثجح",
  "今天很好ですね한국",
  "😂😡❤",
];
const soundText = fc.constantFrom(...ALPHABETS).chain((alphabet) => {
  const letters = fc.stringOf(fc.constantFrom(...alphabet), { minLength: 1, maxLength: 6 });
  const cased = fc.constantFrom<(word: string) => string>(
    (word) => word,
    (word) => word.toUpperCase(),
  );
  const after = fc.constantFrom("", ",", "…", "’s", "”", "“", "…”", "\u00a0»", "!", "—", ":", "®");
  // Each word starts with a plain letter, as no language has words such as "Ã" or "ÚŽ".
  const word = fc.tuple(letters, cased, after).map(([text, recase, mark]) => recase(`m${text}`) + mark);
  return fc.array(word, { minLength: 1, maxLength: 8 }).map((words) => words.join(" "));
});

test("sound text in any language is never altered", () => {
  fc.assert(
    fc.property(soundText, (text) => repair(text) === text),
    { numRuns: 3000 },
  );
});

test("each kind of damage is undone", () => {
  const hex = (code: number, digits: number) => code.toString(16).padStart(digits, "0");
  const damages: ((text: string) => string)[] = [
    (text) => Buffer.from(text).toString("latin1"),
    (text) =>
      [...Buffer.from(text)]
        .map((byte) => decode(Buffer.of(byte), "win1252").replace("\uFFFD", String.fromCharCode(byte)))
        .join(""),
    (text) => `b'${[...Buffer.from(text)].map((byte) => `\\x${hex(byte, 2)}`).join("")}'`,
    (text) =>
      text.replace(
        /[\u0100-\u{10ffff}]/gu,
        (each) => `<U+${hex(each.codePointAt(0)!, each.length * 4).toUpperCase()}>`,
      ),
  ];
  fc.assert(
    fc.property(soundText, fc.constantFrom(...damages), (words, damage) => {
      expect(repair(damage(`${words} 😂`))).toBe(`${words} 😂`);
    }),
    { numRuns: 300 },
  );
});

test("repairs are counted, change no id, and can be turned off", async () => {
  const content = "text\nb'plain words'\nb'caf\\xc3\\xa9'\n";
  const [repaired, raw] = [await read(content), await read(content, { repair: false })];
  expect(repaired).toMatchObject({ texts: ["plain words", "café"], said: expect.stringContaining("bytes in 2 texts") });
  expect(raw.texts).toEqual(content.split("\n").slice(1, 3));
  expect(repaired.posts.map((post) => post.id)).toEqual(raw.posts.map((post) => post.id));
});

describe("the formula guard", () => {
  const text = fc.stringOf(fc.constantFrom("'", "=", "@", "-", "+", "1", " ", "\t", "a", '"'), { maxLength: 5 });
  const writers: ((texts: string[]) => string)[] = [
    (texts) =>
      texts.map((text) => sentiment140Row({ id: "", text, label: null, createdAt: null, author: null })).join(""),
    (texts) =>
      `id,text,label,createdAt,author\n${texts.map((text) => spreadsheetRow(["", text, "", "", ""])).join("")}`,
  ];

  test("leaves no cell that a spreadsheet would run", () => {
    for (const write of writers) expect(write(['=HYPERLINK("x")'])).toContain(`"'=HYPERLINK(""x"")"`);
  });

  test("is taken off when the file is read back", async () => {
    const texts = fc.array(
      text.map((start) => `${start} and more`),
      { minLength: 1, maxLength: 4 },
    );
    await fc.assert(
      fc.asyncProperty(texts, fc.constantFrom(...writers), async (written, write) => {
        expect((await read(write(written))).texts).toEqual(written);
      }),
      { numRuns: 60 },
    );
  });

  test("is not looked for in other files", async () => {
    expect((await read("text,label\n'@user_1 said so',pos\n")).texts).toEqual(["'@user_1 said so'"]);
    const unguarded = ["'@user_1 said so'", "@user_2 hi"];
    expect((await read(unguarded.map((text) => `0,,,NO_QUERY,,${text}\n`).join(""))).texts).toEqual(unguarded);
  });
});

describe("a code page", () => {
  test.each([
    ["gbk", "今天的火车又晚点了 公园的花开得真好看 新开的面馆很好吃", "GB18030"],
    ["cp949", "오늘 기차가 또 늦었어요 공원의 꽃이 정말 예쁘다 새로 생긴 국수집이 맛있어요", "EUC-KR"],
    ["koi8-r", "поезд опять опоздал, и никто не знает, когда он уже будет здесь", ""],
  ])("such as %s is read from a sentence or two, and asked for after a word", async (encoding, text, candidate) => {
    expect((await read(encode(`text\n${text}`, encoding))).texts).toEqual([text]);
    await expect(read(encode(`id,text\n1,${text.slice(0, 6)}`, encoding))).rejects.toThrow(
      new RegExp(`--encoding.*${candidate}`),
    );
  });

  test("is not taken as Western for the Latin keys of JSON", async () => {
    await expect(read(encode('{"text":"Синие реки","label":"positive"}', "win1251"))).rejects.toThrow("--encoding");
  });

  test("is Western where the words are, however many bytes are damaged", async () => {
    const lines = Array.from({ length: 100 }, (_, row) => `\x89\xdb\xcfthe tram is late\x89\xdb\xaa again ${row}\n`);
    expect((await read(Buffer.from(lines.join(""), "latin1"))).said).toMatch(/windows-1252|macintosh|cp850/);
  });
});
