import { InputError } from "../../errors";
import { counted, formatCount } from "../../format/numbers";
import { quoted } from "../../format/printable";
import type { Post } from "../../post";
import { isOnlyLinks } from "../fields/cell-kinds";
import { DateReading } from "../fields/date-reading";
import { LabelReading } from "../fields/label-reading";
import { TextRepair } from "../fields/repair";
import { ROUNDED_ID } from "./evidence/id";
import { stableId } from "../fields/stable-id";
import type { Entry } from "./entries";
import type { ReadOptions } from "../files/options";
import type { FileReport } from "../files/report";
import { ScratchFile } from "../files/scratch-file";

/** A link starts with it, and few posts do. */
const LETTER_H = 0x68;

/** Turns the entries of one file into posts, once it is known what their labels and dates mean. */
export class Interpreter {
  readonly labels?: LabelReading;
  private readonly dates?: DateReading;
  private readonly repairs?: TextRepair;
  private onlyLinks = 0;
  private roundedId?: string;
  /** Entries with a text so far. Blank and title rows do not count, so that they change no id. */
  private place = 0;
  private readonly makesIds: boolean;

  constructor(
    private readonly options: ReadOptions,
    private readonly report: FileReport,
    inSentiment140Layout = false,
  ) {
    this.makesIds = !options.ignore?.includes("id");
    if (!options.ignore?.includes("label")) this.labels = new LabelReading(options.labels, inSentiment140Layout);
    if (!options.ignore?.includes("date")) this.dates = new DateReading(options.dateOrder);
    if (options.repair !== false) this.repairs = new TextRepair();
  }

  /**
   * Passes a batch on once its labels and dates can be read, which may take the whole file. A file that can be
   * `reread` is looked through a second time for that; a pipe's batches wait in a temporary file.
   */
  async *whenDecided(
    batches: AsyncIterable<Entry[]>,
    reread?: () => Promise<AsyncIterable<Entry[]>>,
  ): AsyncGenerator<Entry[]> {
    let held: ScratchFile | undefined;
    let observed = 0;
    try {
      for await (const batch of batches) {
        this.observe(batch);
        observed += batch.length;
        if (this.undecided() && reread) await this.lookAhead(await reread(), observed);
        if (this.undecided()) {
          held ??= await ScratchFile.create();
          await held.appendBlock(batch);
          continue;
        }
        if (held) yield* held.readBlocks<Entry[]>();
        await held?.close();
        held = undefined;
        yield batch;
      }
      this.conclude();
      if (held) yield* held.readBlocks<Entry[]>();
    } finally {
      await held?.close();
    }
  }

  /** The entry's post, or null if it is skipped, which is then in the report. */
  postOf(entry: Entry): Post | null {
    const { text, line } = entry;
    if (entry.fault !== undefined) return this.unreadable(line, entry.fault);
    if (isBlankText(text)) {
      this.report.blank.add(line);
      return null;
    }
    this.place++;
    if (this.labels && entry.labelFault !== undefined) return this.unreadable(line, entry.labelFault);
    const label = this.labels && entry.label !== "" ? this.labels.read(entry.label) : null;
    if (label === undefined) {
      return this.unreadable(
        line,
        `the label ${quoted(entry.label)} is not one of ${this.labels?.describe()}; see --labels`,
      );
    }
    const createdAt = this.timeOf(entry);
    this.report.posts++;
    if (text.charCodeAt(0) === LETTER_H && isOnlyLinks(text)) this.onlyLinks++;
    const post: Post = {
      // From the text as written, so that a repair changes no id.
      id: this.idOf(entry) || (this.makesIds ? stableId(text, this.place) : ""),
      text: this.repairs?.repair(text) ?? text,
      label,
      createdAt,
      author: entry.author || null,
      source: entry.source,
      lang: entry.lang || null,
    };
    if (entry.attributes) post.attributes = entry.attributes;
    return post;
  }

  notes(): string[] {
    const notes = [...(this.repairs?.counts ?? [])].map(
      ([kind, count]) => `repaired ${kind} in ${counted(count, "text")} (--no-repair leaves them)`,
    );
    if (this.roundedId)
      notes.push(
        `ids such as ${this.roundedId} have lost digits, as in a spreadsheet, so those posts were given new ids`,
      );
    if (this.onlyLinks * 2 <= this.report.posts) return notes;
    const share = `${formatCount(this.onlyLinks)} of ${counted(this.report.posts, "post")}`;
    return [...notes, `${share} are only a link, which has no sentiment. Links are not followed; see --text-column`];
  }

  describe(): string[] {
    return [this.labels?.describe(), this.dates?.describe()].filter((part) => part !== undefined);
  }

  private idOf({ id }: Entry): string {
    if (id.length < 3) return id;
    // pandas writes whole numbers with ".0" once one of them is missing.
    if (id.endsWith(".0") && /^\d+\.0$/.test(id)) return id.slice(0, -2);
    if ((id[1] !== "." && id[1] !== ",") || !ROUNDED_ID.test(id)) return id;
    this.roundedId ??= id;
    return "";
  }

  private timeOf({ date, line }: Entry): number | null {
    if (!this.dates || date === "") return null;
    const time = this.dates.read(date);
    if (!Number.isNaN(time)) return time;
    const reason = `${quoted(date)} is not a date`;
    this.failIfStrict(line, reason);
    this.report.undated.add(line, reason);
    return null;
  }

  private unreadable(line: number, reason: string): null {
    this.failIfStrict(line, reason);
    this.report.unreadable.add(line, reason);
    return null;
  }

  private failIfStrict(line: number, reason: string): void {
    if (this.options.strict) throw new InputError(`line ${line}: ${reason}. Mend the row, or leave out --strict.`);
  }

  private async lookAhead(batches: AsyncIterable<Entry[]>, alreadyObserved: number): Promise<void> {
    let passed = 0;
    for await (const batch of batches) {
      this.observe(batch.slice(Math.max(0, alreadyObserved - passed)));
      passed += batch.length;
      if (!this.undecided()) return;
    }
    this.conclude();
  }

  private observe(batch: Entry[]): void {
    this.repairs?.observe(batch);
    for (const { label, date, line } of batch) {
      if (label !== "") this.labels?.observe(label);
      if (date !== "") this.dates?.observe(date, line);
    }
  }

  private undecided(): boolean {
    return Boolean(this.labels?.undecided || this.dates?.undecided);
  }

  private conclude(): void {
    this.labels?.conclude();
    this.dates?.conclude();
  }
}

/** Most texts start with a visible ASCII character, and trimming those would only make garbage. */
function isBlankText(text: string): boolean {
  return !(text !== "" && text.charCodeAt(0) > 0x20 && text.charCodeAt(0) < 0x7f) && text.trim() === "";
}
