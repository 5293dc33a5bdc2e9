import { counted } from "../../format/numbers";
import type { LabelMeanings } from "../fields/labels";

const MAX_EXAMPLES = 5;

/** How many rows had one kind of trouble, and where the first few are. */
class Incidents {
  count = 0;
  readonly first: { line: number; reason?: string }[] = [];

  add(line: number, reason?: string): void {
    if (this.count++ < MAX_EXAMPLES) this.first.push({ line, reason });
  }
}

export class FileReport {
  posts = 0;
  /** What its labels were taken to mean, unless they are all names. */
  labels?: LabelMeanings;
  readonly blank = new Incidents();
  readonly unreadable = new Incidents();
  /** Posts that were kept, but with no date. */
  readonly undated = new Incidents();
  /** What came to light only after the first posts, such as a stray byte. */
  readonly notes: string[] = [];

  constructor(readonly name: string) {}
}

/** A line for each kind of trouble; none for a clean file. */
export function describeTrouble({ name, blank, unreadable, undated, notes }: FileReport): string[] {
  const lines = [
    blank.count > 0 && `skipped ${counted(blank.count, "blank row")} (${places(blank)})`,
    unreadable.count > 0 && `skipped ${counted(unreadable.count, "unreadable row")} (${places(unreadable)})`,
    undated.count > 0 && `kept ${counted(undated.count, "post")} with no date (${places(undated)})`,
    ...notes,
  ];
  return lines.filter((line) => line !== false).map((line) => `${name}: ${line}`);
}

function places({ count, first }: Incidents): string {
  const shown = first.map(({ line, reason }) => (reason ? `line ${line}: ${reason}` : `line ${line}`));
  return [...shown, ...(count > first.length ? ["…"] : [])].join(first[0].reason ? "; " : ", ");
}
