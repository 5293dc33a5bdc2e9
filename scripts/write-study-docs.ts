// Puts a run of `undertone study` into the marked part of docs/studies.md, and its charts into docs/images/studies.
// A study that the run lacks, or skipped, keeps the section that it has.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { packagePath } from "../lib/package-path";
import { STUDY_NAMES } from "../studies/names";
import { mainSections, sectionsIn } from "../studies/report/markdown";
import { RESULTS_VERSION, type Results } from "../studies/report/results";

const MARKED_PART = /(?<=<!-- results -->\n)[^]*(?=<!-- end of results -->)/;
const IMAGES = "images/studies";

const [folder = "results", docs = packagePath("docs")] = process.argv.slice(2);
const results = JSON.parse(readFileSync(join(folder, "results.json"), "utf8")) as Results;
if (results.version !== RESULTS_VERSION)
  throw new Error(`${folder} holds results of another version. Run the study again.`);

const path = join(docs, "studies.md");
const page = readFileSync(path, "utf8");
const marked = MARKED_PART.exec(page);
if (marked === null) throw new Error(`${path} has no part between <!-- results --> and <!-- end of results -->.`);

mkdirSync(join(docs, IMAGES), { recursive: true });
const earlier = sectionsIn(marked[0]);
const fresh = mainSections(results, (file) => {
  const image = `${IMAGES}/${basename(file)}`;
  copyFileSync(join(folder, file), join(docs, image));
  return image;
});
const markdown = STUDY_NAMES.flatMap((name) => fresh.get(name) ?? earlier.get(name) ?? []).join("\n\n");
const updated = page.replace(MARKED_PART, () => `\n${markdown}\n\n`);
writeFileSync(path, updated);

for (const name of readdirSync(join(docs, IMAGES))) {
  if (!updated.includes(`(${IMAGES}/${name})`)) rmSync(join(docs, IMAGES, name));
}
