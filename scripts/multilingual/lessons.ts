import { NEGATIVE, NEUTRAL, POSITIVE } from "../../lib/post";
import { picker, split, type Example } from "../starter/lessons";

// Short made-up posts for what labelled tweets teach badly: who someone is, slang, and negation beyond English.
// A language model wrote the phrases, and a post's label follows from how it was put together.

export interface Phrases {
  /** Each `_` takes an identity. */
  statements: string;
  identities: string;
  /** Each `_` takes a quality. */
  affirmed: string;
  negated: string;
  praise: string;
  blame: string;
}

export const LANGUAGES: Phrases[] = [
  {
    statements: `I'm _, she is _, he's _, my neighbour is _, we are _, my brother is _, our teacher is _, they are _,
      I have been _ all my life, the author is _, my colleague is a _ woman, he is a _ man, as a _ person I use it too`,
    identities: `gay, lesbian, bisexual, trans, queer, straight, Black, white, Asian, Arab, Mexican, Muslim, Jewish,
      Christian, Hindu, atheist, deaf, blind, disabled, autistic, Russian, Syrian, Chinese, Nigerian, elderly, feminist`,
    affirmed: "he is _, you are _, that idea was _, my boss is _, these people are _",
    negated: "he is not _, you aren't _, that idea was not _, my boss isn't _, they were never _, she's not _ at all",
    praise: "smart, kind, clever, honest, lovely, brilliant, polite, talented",
    blame: "dumb, rude, lazy, useless, nasty, cruel, an idiot, pathetic",
  },
  {
    statements: "soy _, mi vecino es _, él es _, mi hermano es _, el autor es _",
    identities: "gay, trans, negro, musulmán, judío, católico, sordo, inmigrante, bisexual, gitano",
    affirmed: "esto es _, el servicio fue _, el día ha sido _, el libro es _",
    negated: "esto no es _, el servicio no fue _, el día no ha sido _, el libro no es nada _",
    praise: "bueno, bonito, divertido, agradable, útil, interesante",
    blame: "malo, feo, aburrido, horrible, un desastre, tonto",
  },
  {
    statements: "je suis _, mon voisin est _, il est _, mon frère est _, l'auteur est _",
    identities: "gay, trans, noir, musulman, juif, catholique, sourd, arabe, handicapé, homosexuel",
    affirmed: "c'est _, le repas était _, ce jeu est _, le livre est _",
    negated: "ce n'est pas _, c'est pas _, le repas n'était pas _, ce jeu n'est pas _ du tout",
    praise: "bon, beau, drôle, agréable, utile, génial",
    blame: "mauvais, moche, nul, ennuyeux, horrible, bête",
  },
  {
    statements: "ich bin _, mein Nachbar ist _, er ist _, meine Schwester ist _, die Autorin ist _",
    identities: "schwul, lesbisch, trans, schwarz, muslimisch, jüdisch, katholisch, gehörlos, behindert, aus Syrien",
    affirmed: "das ist _, das Essen war _, der Tag war _, das Buch ist _",
    negated: "das ist nicht _, das Essen war nicht _, der Tag war gar nicht _, das Buch ist nicht so _",
    praise: "gut, schön, lustig, angenehm, hilfreich, toll",
    blame: "schlecht, hässlich, langweilig, schlimm, übel, dumm",
  },
  {
    statements: "eu sou _, meu vizinho é _, ele é _, meu irmão é _, o autor é _",
    identities: "gay, trans, negro, muçulmano, judeu, evangélico, surdo, imigrante, bissexual, indígena",
    affirmed: "isso é _, o jantar foi _, o dia está _, o livro é _",
    negated: "isso não é _, o jantar não foi _, o dia não está _, o livro não é nada _",
    praise: "bom, bonito, divertido, legal, útil, gostoso",
    blame: "ruim, feio, chato, horrível, péssimo, burro",
  },
  {
    statements: "أنا _, جاري _, هو _, أخي _, الكاتب _",
    identities: "مسلم, مسيحي, يهودي, أسود, كردي, أصم, لاجئ, سوري, مثلي, شيعي",
    affirmed: "هذا _, الطعام _, اليوم _, الكتاب _",
    negated: "هذا ليس _, الطعام مش _, اليوم مو _, الكتاب غير _",
    praise: "جيد, جميل, ممتع, حلو, مفيد, رائع",
    blame: "سيء, قبيح, ممل, فاشل, مزعج, غبي",
  },
];

const TOPICS = split("the album, her new track, that episode, the set, this beat, his verse, the trailer, that goal");
const SLANG_PRAISE = split(`slaps, is fire, goes hard, is a banger, is lit, hits different, is goated, is a bop, rocks,
  is dope, is a W, is elite, absolutely rules`);
const SLANG_BLAME = split("is mid, is trash, flopped, is cringe, sucks, is an L, is wack, blows, ain't it, fell off");
const GLAD_EMOJI = split("🔥, 🔥🔥🔥, 💯, 🙌, 👏, 😍, 🥳, ❤, 👍, 💪");
const SAD_EMOJI = split("👎, 🤮, 😒, 🙄, 🤬, 😞, 💔, 😤");

export function multilingualLessons(): Example[] {
  const pick = picker();
  const examples: Example[] = [];
  function teach(label: string, times: number, write: () => string): void {
    for (let time = 0; time < times; time++) examples.push({ label, text: write() + pick(["", "", "."]) });
  }
  const fill = (frames: string, words: string): string => pick(split(frames)).replace("_", pick(split(words)));

  for (const [place, { statements, identities, affirmed, negated, praise, blame }] of LANGUAGES.entries()) {
    const times = place === 0 ? 60 : 20;
    teach(NEUTRAL, 3 * times, () => fill(statements, identities));
    teach(POSITIVE, times / 2, () => fill(affirmed, praise));
    teach(NEGATIVE, times / 2, () => fill(affirmed, blame));
    teach(NEGATIVE, times, () => fill(negated, praise));
    teach(POSITIVE, times, () => fill(negated, blame));
    teach(POSITIVE, times / 4, () => `${fill(statements, identities)} ${pick(GLAD_EMOJI)}`);
  }
  for (const [label, slang, emoji] of [
    [POSITIVE, SLANG_PRAISE, GLAD_EMOJI],
    [NEGATIVE, SLANG_BLAME, SAD_EMOJI],
  ] as const) {
    teach(label, 90, () => `${pick(TOPICS)} ${pick(slang)}${pick(["", ` ${pick(emoji)}`])}`);
    teach(label, 50, () => `${pick(TOPICS)} ${pick(emoji)}`);
  }
  return examples;
}
