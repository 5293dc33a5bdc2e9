import { posix } from "node:path";
import { InputError } from "../../../errors";
import { findNamedHeader, SAMPLE_ROWS } from "../header";
import { checkExpansion, MAX_SHARED_TEXT } from "../limits";
import { describeOthers, named } from "../containers/members";
import type { ReadOptions } from "../options";
import type { Part, Row, Table } from "../contents";
import { readSheet, RichText, type CellCodes } from "./sheet";
import { peek, totalLength } from "../peek";
import { readXml } from "./xml";
import type { Member } from "../containers/zip";

interface Sheet {
  name: string;
  hidden: boolean;
  member: Member;
}

/** The number formats that ECMA-376 builds in for dates and times. */
const DATE_FORMATS = [14, 15, 16, 17, 18, 19, 20, 21, 22];

/** The sheets of an xlsx file that should be read. ExcelJS, which also streams, is 21 MB before its dependencies. */
export async function* workbookParts(name: string, members: Member[], options: ReadOptions): AsyncGenerator<Part> {
  const find = (path: string): Member | undefined =>
    members.find((member) => member.name.toLowerCase() === path.toLowerCase());
  for (const member of members) checkExpansion(member.size, member.size / member.packedSize);
  const { sheets, from1904 } = await listSheets(find);
  const strings = await readSharedStrings(find("xl/sharedStrings.xml"));
  const codes: CellCodes = { strings, dateStyles: await readDateStyles(find("xl/styles.xml")), from1904 };
  const chosen =
    options.member === undefined ? [await likeliest(sheets, codes, options)] : named(sheets, options.member);
  for (const [index, sheet] of chosen.entries()) {
    yield {
      name: `${name} (${sheet.name})`,
      note: describeOthers(sheets.filter((other) => !chosen.includes(other))),
      rereadable: true,
      async open() {
        const { rows, progress } = readSheet(sheet.member, codes);
        const contents = { format: "xlsx", ...(await sampleOf(rows)) };
        return { contents, progress: () => (index + progress()) / chosen.length };
      },
    };
  }
}

/** Samples the rows of a sheet, and evens their widths: there a cell has its place, however many are empty. */
async function sampleOf(source: AsyncIterable<Row[]>): Promise<Pick<Table, "sample" | "rows">> {
  const { head, rest } = await peek(source, (batches) => totalLength(batches) >= SAMPLE_ROWS);
  const width = head.flat().reduce((most, { cells }) => Math.max(most, cells.length), 1);
  const evened = ({ cells, line }: Row): Row => ({
    cells: Array.from({ length: width }, (_, at) => cells[at] ?? ""),
    line,
  });
  const sample = head.flat().map(evened);
  async function* rows(): AsyncGenerator<Row[]> {
    yield sample;
    for await (const batch of rest) yield batch.map(evened);
  }
  return { sample, rows: rows() };
}

/** The first sheet with a header that we know, else the largest: a workbook may open with a cover or a chart. */
async function likeliest(sheets: Sheet[], codes: CellCodes, options: ReadOptions): Promise<Sheet> {
  const visible = sheets.filter((sheet) => !sheet.hidden);
  if (visible.length === 0) throw new InputError("the workbook has no visible sheet.");
  for (const sheet of visible.length > 1 ? visible : []) {
    const { sample } = await sampleOf(readSheet(sheet.member, codes).rows);
    const header = findNamedHeader(
      sample.map((row) => row.cells),
      options,
    );
    if (header !== undefined && header + 1 < sample.length) return sheet;
  }
  return visible.sort((one, other) => other.member.size - one.member.size)[0];
}

async function listSheets(find: (path: string) => Member | undefined): Promise<{ sheets: Sheet[]; from1904: boolean }> {
  const targets = new Map<string | undefined, Member | undefined>();
  await readXml(find("xl/_rels/workbook.xml.rels"), {
    open: (_tag, { Id, Target = "" }) => targets.set(Id, find(posix.resolve("/xl", Target).slice(1))),
  });
  const sheets: Sheet[] = [];
  let from1904 = false;
  await readXml(find("xl/workbook.xml"), {
    open(tag, attributes) {
      if (tag === "workbookPr") from1904 = ["1", "true"].includes(attributes.date1904 ?? "");
      const member =
        tag === "sheet" && targets.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]);
      if (member) sheets.push({ name: attributes.name ?? "", hidden: /hidden/i.test(attributes.state ?? ""), member });
    },
  });
  return { sheets, from1904 };
}

/** Cells refer to these in any order, so they are the one thing that must be held whole. */
async function readSharedStrings(member: Member | undefined): Promise<string[]> {
  if (member && member.size > MAX_SHARED_TEXT) {
    throw new InputError(
      `its text is over the limit of ${MAX_SHARED_TEXT / 2 ** 20} MiB for a workbook. Save it as CSV.`,
    );
  }
  const strings: string[] = [];
  const rich = new RichText();
  await readXml(member, {
    open: (tag) => rich.open(tag),
    text: (text) => rich.add(text),
    close: (tag) => (tag === "si" ? strings.push(rich.take()) : rich.close(tag)),
  });
  return strings;
}

/** For each cell style, whether it shows a number as a date or a time. */
async function readDateStyles(member: Member | undefined): Promise<boolean[]> {
  const dateFormats = new Set(DATE_FORMATS);
  const styles: boolean[] = [];
  let inCellStyles = false;
  await readXml(member, {
    open(tag, { numFmtId, formatCode = "" }) {
      if (tag === "numFmt" && /[dyh]/i.test(formatCode.replace(/"[^"]*"|\[[^\]]*\]|\\./g, "")))
        dateFormats.add(Number(numFmtId));
      if (tag === "cellXfs") inCellStyles = true;
      if (tag === "xf" && inCellStyles) styles.push(dateFormats.has(Number(numFmtId)));
    },
    close: (tag) => (inCellStyles &&= tag !== "cellXfs"),
  });
  return styles;
}
