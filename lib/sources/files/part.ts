import type { Contents } from "./contents";

/** A file, a member of an archive, or a sheet of a workbook. */
export interface Part {
  name: string;
  /** Why this part was chosen, where there were others. */
  note?: string;
  /** Whether `open` may be called more than once. */
  rereadable: boolean;
  /** `progress` gives the share of the whole input that has been read. */
  open(): Promise<{ contents: Contents; progress(): number }>;
}
