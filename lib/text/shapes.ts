import { EMOJI_BLOCKS } from "./characters";

// The tokens that are more than a run of like characters. Each pattern is sticky, and is tried only where such a token
// may start. Whatever can fail after a repeat has a bound on that repeat, which keeps tokenizing linear.

function sticky(...alternatives: string[]): RegExp {
  return new RegExp(alternatives.join("|"), "uy");
}

const { raw } = String;
const WORD_ENDS = raw`(?![\p{L}\p{N}])`;
const AFTER_SPACE = raw`(?<!\S)`;
const LABEL = raw`[A-Za-z0-9][A-Za-z0-9\-]{0,62}`;
const KNOWN_HOST = raw`(?:${LABEL}\.){1,4}(?:com|org|net|edu|gov|info|io|social|app|co\.uk)${WORD_ENDS}`;
const ANY_HOST = raw`(?:${LABEL}\.){1,4}[a-z]{2,12}`;
/** Printable ASCII but for quotes and angle brackets, ending in a character that is no punctuation of the sentence. */
const PATH = raw`(?:[!#-;=?-~]{0,2000}[A-Za-z0-9/=_#])?`;

export const URL_SHAPE = sticky(
  raw`[Hh][Tt][Tt][Pp][Ss]?://${PATH}`,
  raw`[Ww]{3}\.(?=[A-Za-z0-9])${PATH}`,
  raw`(?:${LABEL}\.){1,4}[a-z]{2,3}/(?=[A-Za-z0-9])${PATH}`,
  raw`${KNOWN_HOST}(?:/${PATH})?`,
);

/** As on X, Bluesky (`@name.bsky.social`), Mastodon (`@name@host`) and Reddit (`u/name`). */
export const MENTION_SHAPE = sticky(raw`(?<![A-Za-z0-9])@(?:${KNOWN_HOST}|\w+(?:@${ANY_HOST})?)`, raw`u/[\w\-]{3,}`);

/** `#1` is a number, so a hashtag needs a letter near its start. */
export const HASHTAG_SHAPE = sticky(raw`#[\p{Nd}_]{0,20}\p{L}[\p{L}\p{M}\p{Nd}_]{0,280}`);

export const RETWEET_SHAPE = sticky("RT", raw`[Rr]t(?= ?@)`);

export const EMOTICON_SHAPE = sticky(
  raw`(?:${AFTER_SPACE}>)?[:;=]'?-?(?:\)+|\(+|\]+|\[+|(?:D+|[Pp]+|[Oo]+|[SsXx3/\\\|*$@])${WORD_ENDS})`,
  raw`:[o^][\)\(]`,
  raw`${AFTER_SPACE}(?:[\(\)\[\]]-?'?[:;=]|D[:=])(?![\p{L}\p{N}\)\(])`,
  raw`</?3+(?!\p{N})`,
  raw`[Xx][Dd]+${WORD_ENDS}`,
  raw`(?:\^[_.\-]{0,9}\^|-[_.]{1,9}-|>[_.]{0,9}<|[;*=@]_{1,9}[;*=@]|[TOoXxUu]_{1,9}[TOoXxUu]|[Oo]\.[Oo]|T\.T|\\o/)${WORD_ENDS}`,
);

const PICTURE = raw`[${EMOJI_BLOCKS}][\u{1f3fb}-\u{1f3ff}]?[\u{e0020}-\u{e007f}]{0,8}`;

/** A flag, a keycap, or pictures with their skin tones and joiners. Arrows join the shaking heads. */
export const EMOJI_SHAPE = sticky(
  raw`[\u{1f1e6}-\u{1f1ff}]{2}`,
  raw`[0-9#*]\u20e3`,
  raw`${PICTURE}(?:\u200d(?:${PICTURE}|[\u2194\u2195])){0,8}`,
);
