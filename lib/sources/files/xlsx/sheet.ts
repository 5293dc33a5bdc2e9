import { fromSerialDay } from "../../fields/dates";
import { MAX_COLUMNS, MAX_ROW_LENGTH, rowTooLong } from "../limits";
import type { Row } from "../contents";
import { streamXml, type Attributes, type XmlHandler } from "./xml";
import type { Member } from "../containers/zip";

/** What a workbook's cells refer to. */
export interface CellCodes {
  strings: string[];
  dateStyles: boolean[];
  /** Whether days are counted from 1904, as on old Macs. */
  from1904: boolean;
}

const DAYS_FROM_1900_TO_1904 = 1462;

/** Gathers the text of a cell or a shared string, which may come in runs and with a guide to its pronunciation. */
export class RichText {
  private text = "";
  private inText = false;
  private inGuide = false;

  open(tag: string): void {
    if (tag === "rPh") this.inGuide = true;
    this.inText = (tag === "t" || tag === "v") && !this.inGuide;
  }

  add(text: string): void {
    if (this.inText) this.text += text;
  }

  close(tag: string): void {
    if (tag === "rPh") this.inGuide = false;
    this.inText = false;
  }

  take(): string {
    const text = this.text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
    this.text = "";
    return text.replaceAll("\r\n", "\n");
  }
}

export function readSheet(member: Member, codes: CellCodes): { rows: AsyncIterable<Row[]>; progress(): number } {
  let bytes = 0;
  async function* read(): AsyncGenerator<Buffer> {
    for await (const chunk of member.read()) {
      bytes += chunk.length;
      yield chunk;
    }
  }
  async function* rows(): AsyncGenerator<Row[]> {
    const sheet = new SheetHandler(codes);
    const chunks = streamXml({ ...member, read }, sheet);
    while (!(await chunks.next()).done) yield sheet.rows.splice(0);
  }
  return { rows: rows(), progress: () => bytes / member.size };
}

class SheetHandler implements XmlHandler {
  readonly rows: Row[] = [];
  private row: Row = { cells: [], line: 0 };
  private length = 0;
  private cell: Attributes = {};
  private readonly rich = new RichText();

  constructor(private readonly codes: CellCodes) {}

  open(tag: string, attributes: Attributes): void {
    if (tag === "row") [this.row, this.length] = [{ cells: [], line: Number(attributes.r ?? this.row.line + 1) }, 0];
    else if (tag === "c") this.cell = attributes;
    this.rich.open(tag);
  }

  text(text: string): void {
    if ((this.length += text.length) > MAX_ROW_LENGTH) throw rowTooLong(this.row.line);
    this.rich.add(text);
  }

  close(tag: string): void {
    this.rich.close(tag);
    if (tag === "row") this.rows.push(this.row);
    if (tag !== "c") return;
    const { cells } = this.row;
    const value = this.valueOf(this.rich.take());
    const column = this.cell.r === undefined ? cells.length : columnOf(this.cell.r);
    // A cell that is only formatted must not widen the table.
    if ((value === "" && this.cell.r !== undefined) || column >= MAX_COLUMNS) return;
    while (cells.length < column) cells.push("");
    cells.push(value);
  }

  private valueOf(raw: string): string {
    const { t: type = "n", s: style = "0" } = this.cell;
    if (raw === "") return raw;
    if (type === "s") return this.codes.strings[Number(raw)] ?? "";
    if (type === "b") return raw === "1" ? "TRUE" : "FALSE";
    if (type !== "n") return raw;
    const number = Number(raw);
    if (this.codes.dateStyles[Number(style)] && number >= 0 && number < 2_900_000) {
      const date = new Date(fromSerialDay(number + (this.codes.from1904 ? DAYS_FROM_1900_TO_1904 : 0))).toISOString();
      return number < 1 ? date.slice(11, 19) : date;
    }
    return Math.abs(number) < 1e15 ? String(number) : raw;
  }
}

/** "C7" is column 2. */
function columnOf(reference: string): number {
  return (
    [...reference.replace(/[^A-Z]/g, "")].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0) - 1
  );
}
