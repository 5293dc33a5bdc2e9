import { createRequire } from "node:module";

/** `<Emoji: Pouting face>`, or a run of codes such as `:joy::fire:`. A clock or a path such as `a:cat:b` is neither. */
const WRITTEN = /<Emoji: ?([^<>]{1,80})>|(?<!:)(?::[\w+&’'().-]{2,60}:)+(?!:)/gi;
const SKIN_TONES = ["light", "medium light", "medium", "medium dark", "dark"];
const TONED = /^(.*?) ?(?:((?:medium )?(?:light|dark)|medium) skin tone|skin tone ([2-6]))$/;

/** Common emoji whose names, as Twitter's pages and older libraries give them, Unicode has since changed. */
const FORMER_NAMES = `😍 smiling face with heart shaped eyes|😘 face throwing a kiss|❤️ heavy red heart|❤️ heavy black heart|
  😃 smiling face with open mouth|😄 smiling face with open mouth and smiling eyes|😁 grinning face with smiling eyes|
  😅 smiling face with open mouth and cold sweat|😆 smiling face with open mouth and tightly closed eyes|
  ☺️ white smiling face|😋 face savouring delicious food|😜 face with stuck out tongue and winking eye|
  😤 face with look of triumph|😥 disappointed but relieved face|😓 face with cold sweat|😡 enraged face|
  😰 face with open mouth and cold sweat|🙏 person with folded hands|🙌 person raising both hands in celebration|
  🥰 smiling face with 3 hearts|🤗 smiling face with open hands|🤬 face with symbols over mouth|✌️ victory hand`;

let emojiByName: Map<string, string> | undefined;

/**
 * Puts emoji in place of their names: GitHub's and Slack's codes, and Unicode's names as `demojize` writes them.
 * A code of one word, such as `:cry:`, counts only if codes are `expected`, or beside a longer one.
 */
export function restoreEmoji(text: string, expected: boolean): string {
  if (!expected && !/<emoji:|[a-z]_[\w-]{1,60}:/i.test(text)) return text;
  return text.replace(WRITTEN, (written, name: string | undefined, at: number) => {
    if (name !== undefined) return emojiNamed(name) ?? written;
    const around = (text[at - 1] ?? " ") + (text[at + written.length] ?? " ");
    const isInsideWord = /\w\w|[\d/]/.test(around) && !/[a-z]_[a-z]/.test(written);
    // Short codes, such as :x: and :on:, are more often faces or words between colons.
    const restore = (code: string): string => (/^:(\w\w|\d+\W.*):$/.test(code) ? code : (emojiNamed(code) ?? code));
    return isInsideWord ? written : written.replace(/:[^:]+:/g, restore);
  });
}

function emojiNamed(name: string): string | undefined {
  emojiByName ??= listEmoji();
  const toned = TONED.exec(keyOf(name));
  if (!toned) return emojiByName.get(keyOf(name));
  const tone = String.fromCodePoint(0x1f3fb + (toned[2] ? SKIN_TONES.indexOf(toned[2]) : Number(toned[3]) - 2));
  const emoji = toned[1] === "" ? " " : emojiByName.get(toned[1]);
  return emoji?.replace(/^(.)\uFE0F?/u, `$1${tone}`).trim();
}

/** Loaded on first need. Where a code and a name are spelled alike, one word is taken as the code, and more as the name. */
function listEmoji(): Map<string, string> {
  const all = createRequire(__filename)("gemoji") as { emoji: string; names: string[]; description: string }[];
  const former = FORMER_NAMES.split("|").map((entry) => entry.trim().split(/ (.*)/));
  const described = all.map(({ emoji, description }) => [keyOf(description), emoji] as const);
  return new Map([
    ...described,
    ...all.flatMap(({ emoji, names }) => names.map((name) => [keyOf(name), emoji] as const)),
    ...described.filter(([name]) => name.includes(" ")),
    ...former.map(([emoji, name]) => [name, emoji] as const),
  ]);
}

function keyOf(name: string): string {
  const words = name.toLowerCase().match(/[a-z\d]+|[+-]1\b/g) ?? [];
  return words.join(" ").replace(/ (sign|symbol)\b/, "");
}
