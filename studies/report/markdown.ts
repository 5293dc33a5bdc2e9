import { markdownTable } from "../../lib/format/tables";
import { formatCell, type Block, type Table } from "./blocks";
import { describeRun, fileOf, type Results, type StudyResult } from "./results";

/** A section for each study of a run that has main results, by its name. `imageOf` gives the link for a chart's file. */
export function mainSections(results: Results, imageOf: (file: string) => string): Map<string, string> {
  function markdownOf(study: StudyResult, block: Block): string {
    if (block.type === "table") return `${inert(block.caption)}\n\n${tableOf(block)}`;
    if (block.type === "figure") return `![${inert(block.caption)}](${imageOf(fileOf(study, block))})`;
    if (block.type === "heading") return `#### ${inert(block.text)}`;
    return `${block.type === "notice" ? "> " : ""}${inert(block.text)}`;
  }
  // The page says once how its results are made.
  const unusual = results.scale === "standard" && results.seed === 1 ? [] : [describeRun(results)];
  const sections = new Map<string, string>();
  for (const study of results.studies) {
    const blocks = study.blocks.filter((block) => block.main).map((block) => markdownOf(study, block));
    if (study.skipped || blocks.length === 0) continue;
    sections.set(study.name, [`### \`${study.name}\`: ${study.title}`, ...blocks, ...unusual].join("\n\n"));
  }
  return sections;
}

/** Finds the sections of `mainSections` again in a text that joins them. */
export function sectionsIn(markdown: string): Map<string, string> {
  const sections = new Map<string, string>();
  for (const section of markdown.split(/^(?=### `)/m)) {
    const name = /^### `([^`]+)`/.exec(section)?.[1];
    if (name !== undefined) sections.set(name, section.trim());
  }
  return sections;
}

function tableOf({ columns, rows }: Table): string {
  return markdownTable(
    columns.map(({ title }) => inert(title)),
    rows.map((row) => row.map((cell, at) => inert(formatCell(cell, columns[at])))),
    columns.map(({ format }) => (format === "text" ? "---" : "---:")),
  );
}

function inert(text: string): string {
  return text.replace(/[\\`*_[\]<>&]/g, "\\$&").replace(/\s+/g, " ");
}
