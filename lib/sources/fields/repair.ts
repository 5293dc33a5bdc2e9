import { restoreEmoji } from "./emoji-names";
import { withoutMarkup } from "./html";
import { decodeEscapedBytes, repairMojibake } from "./mojibake";

/** Damage that a file has not shown at its start holds one of these. Most texts hold none, and cost only this one test. */
const SUSPECT = /[<\\\xc2-\xf4]|_[\w-]{1,60}:/;
const BYTES_LITERAL = /^\s*b(?:'((?:[ -&(-[\]-~]|\\[ -~])*)'|"((?:[ !#-[\]-~]|\\[ -~])*)")\s*$/;
const SAMPLE_TEXTS = 200;
const ESCAPED_CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const R_BYTES = /(?:<[89a-f][\da-f]>|<U\+00[89A-F][\dA-F]>)+/g;

/** Undoes what other programs did to the texts of one file, and counts it. */
export class TextRepair {
  /** How many texts had each kind of damage. */
  readonly counts = new Map<string, number>();
  private holdsLiterals = false;
  private holdsCodes = false;
  private observed = 0;

  /**
   * Two kinds of damage are also sound text, as in `b'day at the Jones'` or a typed `:shrug:`. They are repaired only
   * where the file's first texts show that a program wrote them.
   */
  observe(entries: { text: string }[]): void {
    if (this.observed >= SAMPLE_TEXTS) return;
    const texts = entries.slice(0, SAMPLE_TEXTS).flatMap(({ text }) => text || []);
    this.observed += texts.length;
    const literals = texts.filter((text) => BYTES_LITERAL.test(text)).length;
    this.holdsLiterals ||= literals >= Math.max(2, texts.length / 2);
    this.holdsCodes ||= texts.some((text) => restoreEmoji(text, true) !== text);
  }

  repair(original: string): string {
    if (!this.holdsLiterals && !this.holdsCodes && !SUSPECT.test(original)) return original;
    let text = original;
    for (const [kind, undo] of this.steps) {
      const repaired = undo(text);
      if (repaired !== text) this.counts.set(kind, (this.counts.get(kind) ?? 0) + 1);
      text = repaired;
    }
    return text;
  }

  private readonly steps: [string, (text: string) => string][] = [
    ["Python's bytes", (text) => undoPythonBytes(text, this.holdsLiterals)],
    ["R's escapes", undoREscapes],
    ["HTML markup", withoutMarkup],
    ["UTF-8 once read as Latin-1 or Windows-1252", repairMojibake],
    ["emoji written as names", (text) => restoreEmoji(text, this.holdsCodes)],
  ];
}

/** `b'caf\xc3\xa9'`, or such escapes whose `b'…'` someone has taken off. */
function undoPythonBytes(text: string, expected: boolean): string {
  if (!expected && !text.includes("\\")) return text;
  const literal = BYTES_LITERAL.exec(text);
  const unescape = (escaped: string): string =>
    escaped.replace(/\\(?:x([\da-f]{2})|([nrt\\'"]))/g, (_, hex: string | undefined, character: string) =>
      hex ? characterOf(hex) : (ESCAPED_CONTROLS[character] ?? character),
    );
  if (!literal) return text.replace(/(?:\\x[89a-f][\da-f]){2,}/g, (run) => decodeEscapedBytes(unescape(run)) ?? run);
  const bytes = unescape(literal[1] ?? literal[2]).replaceAll("\r\n", "\n");
  return decodeEscapedBytes(bytes) ?? Buffer.from(bytes, "latin1").toString();
}

/** R writes `<U+2019>` for a character that its locale lacks, and `<e2>` or `<U+00E2>` for a byte. */
function undoREscapes(text: string): string {
  if (!text.includes("<")) return text;
  const decodeRun = (run: string): string =>
    decodeEscapedBytes(run.replace(/<(?:U\+00)?(..)>/g, (_, hex: string) => characterOf(hex))) ?? run;
  return text.replace(R_BYTES, decodeRun).replace(/<U\+([\dA-F]{4}|000[\dA-F]{5})>/g, (escape, hex: string) => {
    // R never escapes ASCII.
    return parseInt(hex, 16) < 0x80 ? escape : characterOf(hex);
  });
}

function characterOf(hex: string): string {
  return String.fromCodePoint(parseInt(hex, 16));
}
