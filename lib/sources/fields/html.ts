import { decodeHTML } from "entities/decode";

const NAMES =
  `a abbr b big blockquote br center cite code dd del div dl dt em font h[1-6] hr i img ins li mark ol p pre q s
  small span strike strong sub sup table tbody td th thead tr tt u ul wbr`
    .split(/\s+/)
    .join("|");
/** An attribute needs a value, so that `a <b and c> d` is no tag. */
const ATTRIBUTES = String.raw`(?:\s+[\w:-]+=(?:"[^"<]*"|'[^'<]*'|[^\s"'<>]+)(?:\s+[a-z-]+(?=[\s>]))*?)*\s*/?`;
const TAG = new RegExp(`</?(?:${NAMES})${ATTRIBUTES}>`, "gi");
/** People type `<s>`, `</s>` and `<i>` alone. A program writes a break, an attribute, or both ends of an element. */
const WRITTEN_BY_PROGRAM = /^<(?:br|hr|p)\s*\/?>|=/i;

/** A text without its tags, if it has any. `<3`, `a < b` and `<user>` are not tags. */
export function withoutMarkup(text: string): string {
  const tags = text.includes("<") ? text.match(TAG) : null;
  if (!tags) return text;
  const distinct = new Set(tags.map((tag) => tag.toLowerCase()));
  const isMarkup = [...distinct].some((tag) => WRITTEN_BY_PROGRAM.test(tag) || distinct.has(`</${tag.slice(1)}`));
  return (isMarkup && htmlToText(text, TAG)) || text;
}

/** Posts hold only a few plain tags, so no HTML parser is needed. Without `tags`, every other `<` must be escaped. */
export function htmlToText(html: string, tags = /<[^<>]*>/g): string {
  // An opening tag divides words too, where nothing before it has.
  const divided = html.replace(/(?<=[^\s>])(?=<(?:p|div|li|blockquote|h\d)[\s>])/gi, "\n");
  return decodeHTML(divided.replace(tags, textOf)).trim();
}

function textOf(tag: string): string {
  if (/^<\/(p|blockquote|pre|h\d|ul|ol)>/i.test(tag)) return "\n\n";
  if (/^<(\/?br|hr|\/li|\/div|\/tr)\b/i.test(tag)) return "\n";
  if (/^<\/t[dh]>/i.test(tag)) return " ";
  // A picture of an emoji names it in `alt`, as itself or, on Weibo, as `[sad]`.
  return /^<img\b.*?\balt=["']?(\[[^\]]{1,20}\]|[^\s\w"'>]*\p{ExtPict}[^\s"'>]*)/isu.exec(tag)?.[1] ?? "";
}
