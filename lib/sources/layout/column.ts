import { quoted } from "../../format/printable";
import { isMissing } from "../fields/draft";
import { Name } from "../fields/names";

/** The first values of a table's column, or of a field of JSON records. */
export class Column {
  /** Those that are not missing. */
  readonly values: string[];
  readonly distinctCount: number;
  /** For each row, a number that stands for its cell, or -1 if that is missing. */
  private readonly codes: number[];
  private ownWords?: Name;
  /** The zone of its dates, where its header states one. */
  zone?: string;

  constructor(
    /** From 0. */
    readonly position: number,
    /** A JSON field's is its path, such as `data.text`. A table with no header has "". */
    readonly name: string,
    /** One for each row, trimmed. */
    readonly cells: string[],
    /** The path of the JSON object that holds it, or "". */
    readonly parent = "",
  ) {
    this.values = cells.filter((cell) => !isMissing(cell));
    const codes = new Map(this.values.map((value, code) => [value, code]));
    this.distinctCount = codes.size;
    this.codes = cells.map((cell) => codes.get(cell) ?? -1);
  }

  /** The words of its key. */
  get words(): Name {
    return (this.ownWords ??= new Name(this.key));
  }

  /** Its name without the parent's. */
  get key(): string {
    return this.parent === "" ? this.name : this.name.slice(this.parent.length + 1);
  }

  get description(): string {
    return this.name ? quoted(this.name) : `column ${this.position + 1}`;
  }

  /** The share of its values that pass, or 0 of none. */
  share(passes: (value: string) => boolean): number {
    return this.values.length === 0 ? 0 : this.values.filter((value) => passes(value)).length / this.values.length;
  }

  /** Whether its values are of one kind, but for a few broken rows. */
  mostly(passes: (value: string) => boolean): boolean {
    let allowed = Math.floor(this.values.length / 5);
    return this.values.length > 0 && this.values.every((value) => passes(value) || allowed-- > 0);
  }

  get filledShare(): number {
    return this.values.length / (this.cells.length || 1);
  }

  /** Whether most of several rows have one and the same value. */
  get isNearlyConstant(): boolean {
    const middle = this.codes.toSorted((one, other) => one - other)[this.codes.length >> 1];
    return middle >= 0 && this.codes.filter((code) => code === middle).length > Math.max(2, this.codes.length / 2);
  }

  get distinctShare(): number {
    return this.distinctCount / (this.values.length || 1);
  }

  /** 1 if each of its values goes with only one value of the other column, and less the more they are shared. */
  determines(other: Column): number {
    const pairs = this.codes.flatMap((code, row) =>
      code < 0 ? [] : code * (this.codes.length + 1) + other.codes[row],
    );
    return this.distinctCount / (new Set(pairs).size || 1);
  }
}
