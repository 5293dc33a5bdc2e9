// Fills the marked part of docs/studies.md, and docs/images/studies, from the folder of a run of `undertone study`.
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { packagePath } from "../lib/package-path";
import { mainMarkdown } from "../studies/report/markdown";
import { RESULTS_VERSION, type Results } from "../studies/report/results";

const MARKED_PART = /(?<=<!-- results -->\n)[^]*(?=<!-- end of results -->)/;

const [folder = "results", docs = packagePath("docs")] = process.argv.slice(2);
const results = JSON.parse(readFileSync(join(folder, "results.json"), "utf8")) as Results;
if (results.version !== RESULTS_VERSION)
  throw new Error(`${folder} holds results of another version. Run the study again.`);

const images = join(docs, "images", "studies");
rmSync(images, { recursive: true, force: true });
mkdirSync(images, { recursive: true });
const markdown = mainMarkdown(results, (file) => {
  copyFileSync(join(folder, file), join(images, basename(file)));
  return `images/studies/${basename(file)}`;
});
const page = join(docs, "studies.md");
writeFileSync(
  page,
  readFileSync(page, "utf8").replace(MARKED_PART, () => `\n${markdown}\n\n`),
);
