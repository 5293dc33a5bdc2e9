import { ROLES, type Role } from "./draft";

// Best first, spelled as `wordsOf(name).join("")` gives them.
const NAMES: Record<Role, string[]> = {
  text: `fulltext text texto tweettext tweet tuit sentimenttext originaltweet rawcontent content contenido body message
    mensaje comment comentario review resena sentence frase oracion post publicacion opinion tweets tuits texts textos
    comments comentarios reviews posts messages mensajes selftext texte teks testo tekst текст 文本`.split(/\s+/),
  label: `label etiqueta sentiment sentimiento polarity polaridad truelabel target class clase category categoria labels
    emotion emocion clasificacion sentimen sentimento polarite polaridade rotulo duygu 标签 choices`.split(/\s+/),
  id: `idstr tweetid idtweet idtuit tuitid statusid postid id textid itemid commentid messageid reviewid ids
    identificador`.split(/\s+/),
  date: `createdat createdutc datetime fechahora date fecha timestamp created tweetcreated tweetat publishedat postedat
    published creado time`.split(/\s+/),
  author: `screenname userscreenname username authorusername author autor user usuario handle nombreusuario
    nombredeusuario authorname authorid userid`.split(/\s+/),
  lang: ["lang", "language", "idioma", "lengua"],
};

// A longer name, such as `clean_text` or `fecha de envío`, counts if it holds one of these words...
const KEYWORDS: Partial<Record<Role, RegExp>> = {
  text: /^(text|texto|tweet|tuit|comment|comentario|content|contenido|body|message|mensaje|review|post)$/,
  label: /^(label|etiqueta|sentiment|sentimiento|polarity|polaridad)$/,
  date: /^(date|fecha|timestamp|datetime)$/,
};
// ...and none of these, which make it a fact about that thing, or a part of something else.
const FACT = /^(id|url|link|count|length|type|source|location|coord|score|confidence|gold|lang)$/;
const OTHER = /^(predicted|predictions?|drafts|user|author|bio|biography|profile|retweet(ed)?|quoted?|parent)$/;

function wordsOf(name: string): string[] {
  const plain = name.slice(0, 80).normalize("NFD").replace(/\p{M}/gu, "");
  return (plain
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? []) as string[];
}

/** A name in small letters, its words divided by single spaces: `postTitle` and `Post_Title` give "post title". */
export function plainName(name: string): string {
  return wordsOf(name).join(" ");
}

export function sameName(one: string, other: string): boolean {
  const key = wordsOf(one).join("");
  return one === other || (key !== "" && key === wordsOf(other).join(""));
}

/** Whether this is exactly one of the usual names of a column, for `role` or for any. */
export function isUsualName(name: string, role?: Role): boolean {
  const key = name.length <= 40 ? wordsOf(name).join("") : "";
  return (role ? [role] : ROLES).some((each) => NAMES[each].includes(key));
}

/** Whether the name says that its column is not about the post itself, as `user_description` does. */
export function isAboutOther(name: string): boolean {
  const words = wordsOf(name);
  const isUsersText = /^(user|author)$/.test(words[0]) && words.length === 2 && KEYWORDS.text?.test(words[1]);
  return !isUsersText && words.some((word) => OTHER.test(word));
}

/** The positions of the names that suit `role`, best first. */
export function rankNames(names: readonly string[], role: Role): number[] {
  return names
    .map((name, position) => ({ position, rank: rankOf(name, role) }))
    .filter(({ rank }) => rank >= 0)
    .sort((one, other) => one.rank - other.rank)
    .map(({ position }) => position);
}

/** 0 for the best name, and -1 for one that does not suit the role. */
export function rankOf(name: string, role: Role): number {
  const words = wordsOf(name);
  const exact = NAMES[role].indexOf(words.join(""));
  if (exact >= 0) return exact;
  const suits = words.length <= 4 && words.some((word) => KEYWORDS[role]?.test(word));
  if (!suits || words.some((word) => FACT.test(word) || OTHER.test(word))) return -1;
  // `airline_sentiment` says more than `category` does.
  return role === "label" ? NAMES.label.indexOf("truelabel") : NAMES[role].length;
}
