import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { packagePath } from "../../lib/package-path";
import { TOPIC_NAMES } from "../../lib/pipeline/topology";
import { generatedFiles } from "../../scripts/reference";

const read = (path: string) => readFileSync(packagePath(path), "utf8");
const pages = readdirSync(packagePath("docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : []));

test("generated files are fresh, and every command has an example: else run `make docs`", async () => {
  for (const [path, text] of Object.entries(await generatedFiles())) expect(read(path)).toBe(text);
});

test("the README links to every page, and every relative link leads to a file", () => {
  expect(pages.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
  const broken = ["README.md", ...pages].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(resolve(packagePath(dirname(page)), target)))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});

test("the page on topics names each of them", () => {
  expect(TOPIC_NAMES.filter((topic) => !read("docs/topics.md").includes(`| \`${topic}\``))).toEqual([]);
});
