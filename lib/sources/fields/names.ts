import { ROLES, type Role } from "./draft";

/** Names that need no other evidence, as in a single message. Best first, which settles a tie. */
const USUAL_NAMES: Record<Role, string[]> = {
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

/** What the words of any other name say: what its column holds, whose it is, and which of several it is. */
const WORDS = {
  text: `text texto texte teks testo tekst txt текст 文本 正文 内容 本文 내용 content contenido conteudo contenu inhalt body
    message mensaje mensagem msg sentence frase oracion caption selftext opinion feedback`,
  title: "title titulo titre titel judul headline header heading subject 标题 제목 타이틀",
  label: "label etiqueta sentiment sentimiento sentimen polarity polaridad 情感",
  id: "id identificador pk uuid guid cid uid rpid uniqueid 编号",
  date: "date fecha datetime timestamp tanggal datum tarih дата 日期 날짜",
  time: "time hora heure uhrzeit waktu at utc ts 时间 время",
  name: "name nombre nome nama nom имя 名 名称 名字",
  handle: "username screen handle nickname nick login acct uniqueid 昵称 닉네임",
  lang: "lang language idioma locale",
  link: "url link href uri permalink 链接",
  /** Facts about a thing, which are not the thing. */
  fact: "count num length len type source location coord score confidence gold rating image avatar flair color 数",
  about: "description desc about signature",

  post: "post tweet tuit publicacion submission 微博 博文",
  comment: `comment comentario commentaire kommentar komentar commento review resena ulasan avis yorum cid rpid отзыв
    комментарий 评论 评价 댓글 리뷰 コメント`,
  /** What a post may be, or be about. */
  item: "status note article video media product app channel page conversation business place 视频 笔记 商品",
  person: `user usuario utilisateur pengguna author autor auteur commenter commentator reviewer poster owner sender from
    by account profile customer creator writer uid автор пользователь 用户 作者 评论者 评论人 작성자`,
  reply: "reply replies replied 回复",
  other: "parent quote quoted retweet retweeted rt mention predicted prediction draft annotation bio biography",

  made: "create created creation creado publish published posted submitted sent start 发布 创建",
  changed: "update updated edited modified end last",
  collected: `scrape scraped crawl crawled collected collection fetched indexed retrieved extracted ingested processed
    analyzed analysis exported joined since 采集 爬取`,
  derived: "clean cleaned cleaning processed preprocessed normalized translated stemmed lemmatized tokenized tokens",
  filler: "meta metadata data info attributes extra snippet display full iso str raw of de del do da la the on",
};

export type Kind = keyof typeof WORDS | "unknown";

const KINDS = new Map<string, Kind[]>();
for (const [kind, words] of Object.entries(WORDS)) {
  for (const word of words.split(/\s+/).flatMap(wordsOf)) KINDS.set(word, [...(KINDS.get(word) ?? []), kind as Kind]);
}

function wordsOf(name: string): string[] {
  const plain = name.slice(-80).normalize("NFD").replace(/\p{M}/gu, "");
  return (
    plain
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

/** The kinds of a word, or of known words that are run together, as in `reviewtext` and `评论时间`. */
function kindsOf(word: string): Kind[] | undefined {
  for (let end = word.length; end > 0; end--) {
    const first = KINDS.get(word.slice(0, end));
    const rest = first && (/^s?$/.test(word.slice(end)) ? [] : kindsOf(word.slice(end)));
    if (first && rest) return [...first, ...rest];
  }
  return undefined;
}

/** What the words of a column's name say. */
export class Name {
  readonly kinds: Kind[];

  constructor(readonly spelling: string) {
    const words = plainName(spelling)
      .replace(/repl(y|ies|ied) ?to/, "parent")
      .replace("unique id", "uniqueid")
      .split(" ");
    // A survey's question is a sentence, whose words say nothing of its column.
    const isSentence = spelling.endsWith("?") || spelling.split(" ").length > 4;
    this.kinds = isSentence
      ? ["unknown"]
      : words.flatMap((word) => kindsOf(word) ?? (/.{5}id$/.test(word) ? ["unknown", "id"] : "unknown"));
  }

  has(...kinds: Kind[]): boolean {
    return this.kinds.some((kind) => kinds.includes(kind));
  }

  hasOnly(...kinds: Kind[]): boolean {
    return this.kinds.every((kind) => kind === "filler" || kinds.includes(kind));
  }

  /** Its place among the role's usual names, from 0, or else -1. */
  usualRank(role: Role): number {
    return USUAL_NAMES[role].indexOf(wordsOf(this.spelling).join(""));
  }

  /** Whether its words name a text, a label or a date of the post itself, as `clean_text` and `fecha de envío` do. */
  suggests(role: Role): boolean {
    if (this.has("id", "name", "handle", "lang", "link", "fact", "other")) return false;
    if (role !== "text") return (role === "label" || role === "date") && this.has(role) && !this.has("person");
    // `user_review` is a review, and `review_user` is not.
    const isPersons = this.has("person") && (this.kinds[0] !== "person" || this.has("about"));
    return this.has("text", "post", "comment") && !this.has("title", "label", "date", "time", "made") && !isPersons;
  }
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
  return (role ? [role] : ROLES).some((each) => USUAL_NAMES[each].includes(key));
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
export function rankOf(spelling: string, role: Role): number {
  const name = new Name(spelling);
  const rank = name.usualRank(role);
  if (rank >= 0 || !name.suggests(role)) return rank;
  // `airline_sentiment` says more than `category` does.
  return role === "label" ? USUAL_NAMES.label.indexOf("truelabel") : USUAL_NAMES[role].length;
}
