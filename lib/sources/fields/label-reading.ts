import { InputError } from "../../errors";
import { NEGATIVE } from "../../post";
import { isWholeNumber, labelKey, scaleOf, sentimentNamed, type LabelMeanings } from "./labels";

const SENTIMENT140 = scaleOf(["0", "2", "4"]);
const BINARY = scaleOf(["0", "1"]);
const SIGNED = scaleOf(["-1", "0", "1"]);
/** Numbers outside a scale are slips, not classes, while they are rarer than this. */
const STRAY_SHARE = 0.01;
/** A column with more values than this is no scale, and counting them would take memory without bound. */
const MAX_VALUES = 1000;

/** Works out what the labels of one file mean. A number says little until the other numbers have been seen. */
export class LabelReading {
  private readonly numbers = new Map<string, number>();
  private readonly keys = new Map<string, string>();
  private otherWords = 0;
  private readonly given: boolean;
  private presumed = false;

  constructor(
    private meanings: LabelMeanings | undefined,
    /** That layout has its own scale, so the 800,000 zeros at its start need no look ahead. */
    private readonly inSentiment140Layout: boolean,
  ) {
    this.given = meanings !== undefined;
  }

  observe(label: string): void {
    if (this.meanings !== undefined) return;
    const key = this.keyOf(label);
    const count = this.numbers.get(key);
    if (count !== undefined || isWholeNumber(key)) this.numbers.set(key, (count ?? 0) + 1);
    else if (!sentimentNamed(key)) this.otherWords++;
    if (this.numbers.size > MAX_VALUES) this.settle("keep");
  }

  /** Whether more labels must be observed before those so far can be read. */
  get undecided(): boolean {
    if (this.meanings !== undefined || this.numbers.size === 0) return false;
    const scale = [SENTIMENT140, SIGNED].find((each) => this.fits(each) && this.spans(each));
    if (scale && !this.mostlyWords()) this.settle(scale);
    return this.meanings === undefined && !(this.inSentiment140Layout && this.fits(SENTIMENT140));
  }

  /** Called when every label has been observed. */
  conclude(): void {
    if (this.undecided) this.settle(this.choose());
  }

  /** The label's name, or undefined if the file's scale has no place for it. */
  read(label: string): string | undefined {
    const key = this.keyOf(label);
    if (this.meanings === "keep") return sentimentNamed(key) ?? (isWholeNumber(key) ? key : label);
    if (this.meanings !== undefined) {
      const meaning = this.meanings.get(key);
      if (meaning !== undefined) return meaning;
      // `positive=negative` also applies to "pos" and "Positif".
      const sentiment = sentimentNamed(key);
      if (sentiment !== undefined) return this.meanings.get(sentiment) ?? sentiment;
      return this.given && !isWholeNumber(key) ? label : undefined;
    }
    if (this.numbers.size === 0) return sentimentNamed(key) ?? label;
    this.presumed = true;
    return SENTIMENT140.get(key) ?? sentimentNamed(key);
  }

  /** What the file's values are taken to mean, unless they are all names. */
  get scale(): LabelMeanings | undefined {
    return this.meanings ?? (this.numbers.size > 0 ? SENTIMENT140 : undefined);
  }

  describe(): string | undefined {
    const meanings = this.scale;
    if (meanings === "keep") return "labels kept as they are";
    return meanings && [...meanings].map(([value, name]) => `${value}=${name}`).join(", ");
  }

  private choose(): LabelMeanings {
    if (this.mostlyWords()) return "keep";
    const values = this.values();
    if (values.every((value) => value >= 0 && value <= 2) && !(this.fits(BINARY) && this.numbers.has("1"))) {
      throw this.ambiguity();
    }
    const scales = [BINARY, SIGNED, SENTIMENT140];
    const tolerated = this.inSentiment140Layout ? 0.5 : STRAY_SHARE;
    const nearly = scales.filter((scale) => this.spans(scale) && this.shareOutside(scale) < tolerated);
    nearly.sort((one, other) => this.shareOutside(one) - this.shareOutside(other));
    return scales.find((scale) => this.fits(scale)) ?? nearly.at(0) ?? "keep";
  }

  private settle(meanings: LabelMeanings): void {
    if (this.presumed && (meanings === "keep" || meanings.get("0") !== NEGATIVE)) throw this.ambiguity();
    this.meanings = meanings;
  }

  private ambiguity(): InputError {
    const values = this.values().slice(0, 5);
    if (values.length === 1) {
      return new InputError(
        `every label is ${values[0]}, which is ambiguous. Name its scale, from negative to positive: ` +
          "--labels 0/2/4, --labels 0/1, --labels -1/0/1 or --labels 0/1/2.",
      );
    }
    const example = [...scaleOf(values.slice(0, 3).map(String))].map((pair) => pair.join("=")).join(",");
    return new InputError(
      `the labels ${values.join("/")} are ambiguous: data sets differ on which is negative, neutral and positive. ` +
        `Say what they mean, as in --labels ${example}, or give --labels keep to use the numbers as names.`,
    );
  }

  private values(): number[] {
    return [...this.numbers.keys()].map(Number).sort((one, other) => one - other);
  }

  private fits(scale: Map<string, string>): boolean {
    return [...this.numbers.keys()].every((key) => scale.has(key));
  }

  /** Whether both ends of the scale have been seen. */
  private spans(scale: Map<string, string>): boolean {
    const keys = [...scale.keys()];
    return this.numbers.has(keys[0]) && this.numbers.has(keys[keys.length - 1]);
  }

  private count(counts: (key: string) => boolean = () => true): number {
    return [...this.numbers].reduce((sum, [key, count]) => sum + (counts(key) ? count : 0), 0);
  }

  private shareOutside(scale: Map<string, string>): number {
    return this.count((key) => !scale.has(key)) / this.count();
  }

  private mostlyWords(): boolean {
    return this.otherWords > this.count();
  }

  private keyOf(label: string): string {
    let key = this.keys.get(label);
    if (key === undefined) {
      key = labelKey(label);
      if (this.keys.size < MAX_VALUES) this.keys.set(label, key);
    }
    return key;
  }
}
