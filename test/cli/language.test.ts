import { jsonLines, runCli } from "../support/cli";
import { describeWith, findData } from "../support/needs";

const SPANISH = "@maria_lopez mañana vamos al cine con los niños https://example.org/the-new-film";
const POSTS: [text: string, given: string | undefined, expected: string | null][] = [
  [SPANISH, undefined, "es"],
  ["the train is late again this morning", "und", "en"],
  ["今日はとても楽しかったです", undefined, "ja"],
  ["the source says that this one is French", "fr", "fr"],
  ["ok 👍", undefined, null],
  ["lol", undefined, null],
  ["@everybody_here https://example.org/some/long/path 12345", undefined, null],
];

const convert = (posts: object[], ...flags: string[]) =>
  runCli(["convert", "-", ...flags], { input: posts.map((post) => `${JSON.stringify(post)}\n`).join("") });

test("--detect-language fills in a missing language, keeps a given one, and does not guess", async () => {
  const { stdout } = await convert(
    POSTS.map(([text, lang]) => ({ text, lang })),
    "--detect-language",
  );
  expect(jsonLines(stdout).map(({ lang }) => lang ?? null)).toEqual(POSTS.map(([, , expected]) => expected));
});

test("--lang on unmarked posts names the flag, with which it finds them", async () => {
  const posts = [{ text: SPANISH }, { text: "ok 👍" }];
  expect((await convert(posts, "--lang", "es")).stderr).toMatch(/2 posts dropped by --lang.*--detect-language/);
  const { stdout, stderr } = await convert(posts, "--lang", "es", "--detect-language");
  expect(jsonLines(stdout).map(({ text }) => text)).toEqual([SPANISH]);
  expect(stderr).toMatch(/1 post dropped by --lang, for having no language that can be told/);
});

describeWith({ UMSAB: findData("umsab") }, "of UMSAB's validation tweets", () => {
  test("95% get their file's language", async () => {
    const files = { arabic: "ar", french: "fr", german: "de", portuguese: "pt", spanish: "es" };
    const paths = Object.keys(files).map((name) => findData(`umsab/${name}.val.jsonl`)!);
    const posts = jsonLines((await runCli(["convert", ...paths, "--detect-language"])).stdout);
    const right = posts.filter(({ lang }, at) => lang === Object.values(files)[Math.floor(at / 324)]);
    expect(posts).toHaveLength(5 * 324);
    expect(right.length / posts.length).toBeGreaterThanOrEqual(0.95);
  });
});
