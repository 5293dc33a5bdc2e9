/** One spelling for a face's variants: `:-)))` and `>:)` are `:)`, and `xddd` is `xd`. */
export function plainEmoticon(token: string): string {
  return token.replace(/^>(?=[:;=])|(?<=[:;=]'?)[-o^](?=.)|(?<=^[()[\]])-/g, "").replace(/([()[\]dpo3])\1+$/, "$1");
}

const EYES = [":", "=", ";"];

function withEyes(...mouths: string[]): string[] {
  return EYES.flatMap((eyes) => mouths.map((mouth) => eyes + mouth));
}

function withEyesLast(...mouths: string[]): string[] {
  return EYES.flatMap((eyes) => mouths.map((mouth) => mouth + eyes));
}

const PLAIN_EMOTICONS: [valence: number, faces: string[]][] = [
  [3, [...withEyes("d"), "<3"]],
  [2, [...withEyes(")", "]", "')"), ...withEyesLast("(", "["), "xd", "^^", "^_^", "^.^", "^-^", "\\o/"]],
  [1, withEyes("p", "3", "*")],
  [-1, [...withEyes("/", "\\", "|", "s"), "-_-", "-.-", ">_<", ">.<"]],
  [-2, [...withEyes("(", "[", "@"), ...withEyesLast(")"), "d:", "t_t", "t.t", ";_;"]],
  [-3, [...withEyes("'("), ">:(", "</3"]],
];

/** The valence of each emoticon, from -5 to 5, by its plain spelling. */
export const EMOTICON_VALENCES: ReadonlyMap<string, number> = new Map(
  PLAIN_EMOTICONS.flatMap(([valence, faces]) => faces.map((face) => [face, valence] as const)),
);

/** The spellings that `plainEmoticon` maps to this one, as far as people type them. */
export function spellingsOf(face: string): string[] {
  const nosed = [face, face.replace(/^>?[:;=]'?|^[()[\]]/, "$&-"), face.replace(/^:(?=[()])/, ":o")];
  return nosed.flatMap((spelling) => [0, 1, 2].map((extra) => spelling + spelling.slice(-1).repeat(extra)));
}

/** An emoji without its skin tone or gender sign, which say nothing of sentiment. */
export function plainEmoji(token: string): string {
  return token.replace(/[\u{1f3fb}-\u{1f3ff}]|\u200d[♀♂]/gu, "");
}
