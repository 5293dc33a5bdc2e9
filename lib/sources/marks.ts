import { NEGATIVE, POSITIVE } from "../post";
import { EMOTICON_VALENCES, plainEmoji, plainEmoticon } from "../text/lexicon/faces";
import { getEmojiValences } from "../text/lexicon/lexicon";
import { tokenize } from "../text/tokenize";
import { TokenKind } from "../text/tokens";
import { sentimentNamed } from "./fields/labels";

/** The label that each mark gives, by the mark's plain spelling. */
export type Marks = ReadonlyMap<string, string>;

/** The marks of Nodarakis et al. (2016). Each is a class of its own. */
export const PAPER_MARKS = {
  emoticons: ":),:(,xD,<3",
  hashtags: "#amazed,#awesome,#beautiful,#bored,#excited,#fun,#happy,#lol,#peace,#proud,#win,#wow,#wtf",
} as const;

/** Milder faces, such as `:p` and `:/`, go with either mood. */
const LEAST_VALENCE = 2;

/** The plain spelling of a token that could be a mark: an emoticon, an emoji or a hashtag. */
export function asMark(token: string, kind: number): string | undefined {
  if (kind === TokenKind.emoticon) return plainEmoticon(token);
  if (kind === TokenKind.emoji) return plainEmoji(token);
  return kind === TokenKind.hashtag ? token : undefined;
}

/** Every emoticon and emoji that is clearly glad or sad, as `positive` or `negative`. */
export function faceMarks(): Marks {
  const faces = [...EMOTICON_VALENCES, ...getEmojiValences()].filter(
    ([, valence]) => Math.abs(valence) >= LEAST_VALENCE,
  );
  return new Map(faces.map(([face, valence]) => [face, valence > 0 ? POSITIVE : NEGATIVE]));
}

/** Reads a list such as `#win=positive,#fail=negative`. A mark with no label is its own, a hashtag without its `#`. */
export function parseMarks(list: string): Marks {
  return new Map(list.split(",").map((item) => parseMark(item.trim())));
}

function parseMark(item: string): [mark: string, label: string] {
  // `=` may also be the eyes of a face, so the item is first tried whole.
  const whole = markSpelled(item);
  if (whole !== undefined) return [whole, item.startsWith("#") ? whole.slice(1) : item];
  const split = item.lastIndexOf("=");
  const mark = split > 0 ? markSpelled(item.slice(0, split)) : undefined;
  const label = item.slice(split + 1).trim();
  if (mark !== undefined && label !== "") return [mark, sentimentNamed(label) ?? label];
  throw new Error(`must list emoticons, emoji or hashtags, like "#win=positive,:(=negative", and "${item}" is none`);
}

function markSpelled(text: string): string | undefined {
  const { tokens, kinds } = tokenize(text);
  return kinds.length === 1 ? asMark(tokens, kinds[0]) : undefined;
}
