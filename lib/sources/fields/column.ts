import { quoted } from "../../format/printable";
import { isMissing } from "./draft";

/** The first values of a table's column, or of a field of JSON records. */
export class Column {
  /** Those that are not missing. */
  readonly values: string[];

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
    return this.share(passes) >= 0.8;
  }

  get distinctCount(): number {
    return new Set(this.values).size;
  }

  get distinctShare(): number {
    return this.distinctCount / (this.values.length || 1);
  }

  /** 1 if each of its values goes with only one value of the other column, and less the more they are shared. */
  determines(other: Column): number {
    const pairs = this.cells.flatMap((cell, row) => (isMissing(cell) ? [] : `${cell}\n${other.cells[row]}`));
    return this.distinctCount / (new Set(pairs).size || 1);
  }
}
