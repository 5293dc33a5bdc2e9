import { markdownTable } from "../../lib/format/tables";
import { formatCell, type Block, type Table } from "./blocks";
import { describeRun, fileOf, type Results, type StudyResult } from "./results";

/** A run's main results. `imageOf` gives the link for a chart's file. */
export function mainMarkdown(results: Results, imageOf: (file: string) => string): string {
  function markdownOf(study: StudyResult, block: Block): string {
    if (block.type === "table") return `${inert(block.caption)}\n\n${tableOf(block)}`;
    if (block.type === "figure") return `![${inert(block.caption)}](${imageOf(fileOf(study, block))})`;
    return `${block.type === "notice" ? "> " : ""}${inert(block.text)}`;
  }
  const sections = results.studies.flatMap((study) => [
    `### \`${study.name}\`: ${study.title}`,
    ...study.blocks.filter((block) => block.main).map((block) => markdownOf(study, block)),
  ]);
  return [describeRun(results), ...sections].join("\n\n");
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
