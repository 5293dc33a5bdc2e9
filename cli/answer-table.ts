import { InputError } from "../lib/errors";
import type { Answer } from "../lib/models/answer";
import type { Post } from "../lib/post";
import { isBlank } from "../lib/sources/fields/cell-kinds";
import type { FileBatch } from "../lib/sources/files/read-posts";
import { BYTE_ORDER_MARK, spreadsheetRow, type CsvOptions } from "../lib/sources/files/spreadsheet-row";

type Table = NonNullable<FileBatch["table"]>;

/** Writes the input's rows as CSV, each followed by its answer. */
export class AnswerTable {
  private header?: string[];

  constructor(
    private readonly explains: boolean,
    private readonly csv: CsvOptions = {},
  ) {}

  /** A row with no text to classify stays, with no answer, so that the output lines up with the input. */
  format({ posts, table = tableOf(posts) }: FileBatch, answers: Answer[]): string {
    const answerOf = new Map<Post | null, Answer>(posts.map((post, at) => [post, answers[at]]));
    const rows = table.rows
      .filter(({ cells, post }) => (post === null ? !isBlank(cells) : answerOf.has(post)))
      .map(({ cells, post }) =>
        spreadsheetRow([...fitted(cells, table.header.length), ...this.answerCells(answerOf.get(post))], this.csv),
      );
    return this.heading(table.header) + rows.join("");
  }

  private heading(header: string[]): string {
    if (this.header === undefined) {
      this.header = header;
      const added = ["label", "confidence", ...(this.explains ? ["words"] : [])];
      return BYTE_ORDER_MARK + spreadsheetRow([...header, ...added.map((name) => unusedName(name, header))], this.csv);
    }
    if (header.join("\n").toLowerCase() === this.header.join("\n").toLowerCase()) return "";
    throw new InputError(
      "--format csv writes one table, but the files have different columns. Give one file at a time.",
    );
  }

  private answerCells(answer?: Answer): string[] {
    const cells = [answer?.label ?? "", answer?.confidence.toFixed(4) ?? ""];
    const inFavour = answer?.explanation?.words.filter(({ weight }) => weight > 0) ?? [];
    return this.explains ? [...cells, inFavour.map(({ word }) => word).join(" ")] : cells;
  }
}

/** JSON has no columns of its own. */
function tableOf(posts: Post[]): Table {
  const cellsOf = ({ id, createdAt, author, text }: Post): string[] => [
    id,
    createdAt === null ? "" : new Date(createdAt).toISOString(),
    author ?? "",
    text,
  ];
  return { header: ["id", "createdAt", "author", "text"], rows: posts.map((post) => ({ cells: cellsOf(post), post })) };
}

/** Cells beyond the header go into the last column, so that none is lost and the answers stay in theirs. */
function fitted(cells: string[], width: number): string[] {
  if (cells.length <= width) return [...cells, ...Array<string>(width - cells.length).fill("")];
  const tail = isBlank(cells.slice(width)) ? cells[width - 1] : cells.slice(width - 1).join(",");
  return [...cells.slice(0, width - 1), tail];
}

function unusedName(name: string, header: string[]): string {
  return header.some((taken) => taken.toLowerCase() === name) ? unusedName(`predicted_${name}`, header) : name;
}
