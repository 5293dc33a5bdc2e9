import type { Phrases } from "../multilingual/lessons";

// A language model wrote these phrases. They add to those of the multilingual model's lessons.

export const MORE_LANGUAGES: Phrases[] = [
  {
    statements: "sono _, il mio vicino è _, lui è _, mio fratello è _, l'autore è _",
    identities: "gay, trans, nero, musulmano, ebreo, cattolico, sordo, immigrato, disabile, cinese",
    affirmed: "è _, il pranzo era _, questo gioco è _, il libro è molto _",
    negated: "non è _, il pranzo non era _, questo gioco non è affatto _, il libro non è per niente _",
    praise: "buono, bello, divertente, piacevole, utile, fantastico",
    blame: "cattivo, brutto, noioso, orribile, male, stupido",
  },
  {
    statements: "ik ben _, mijn buurman is _, hij is _, mijn zus is _",
    identities: "homo, lesbisch, trans, zwart, moslim, joods, katholiek, doof, gehandicapt",
    affirmed: "dit is _, het eten was _, de dag was _, het boek is erg _",
    negated: "dit is niet _, het eten was niet _, de dag was helemaal niet _, het boek is niet zo _",
    praise: "goed, mooi, leuk, lekker, handig, geweldig",
    blame: "slecht, lelijk, saai, vreselijk, vervelend, dom",
  },
  {
    statements: "я _, мой сосед _, он _, мой брат _",
    identities: "гей, мусульманин, еврей, православный, глухой, мигрант, инвалид, украинец, татарин",
    affirmed: "это _, было _, получилось очень _, тут _",
    negated: "это не _, было не _, получилось совсем не _, тут не очень _",
    praise: "хорошо, красиво, весело, приятно, удобно, интересно",
    blame: "плохо, страшно, скучно, ужасно, глупо, противно",
  },
  {
    statements: "jestem _, mój sąsiad jest _, on jest _, mój brat jest _",
    identities: "gejem, muzułmaninem, Żydem, katolikiem, głuchy, imigrantem, niepełnosprawny",
    affirmed: "to jest _, jedzenie było _, to miejsce jest bardzo _",
    negated: "to nie jest _, jedzenie nie było _, to miejsce wcale nie jest _",
    praise: "dobre, piękne, fajne, przyjemne, ciekawe, świetne",
    blame: "złe, brzydkie, nudne, okropne, głupie, straszne",
  },
  {
    statements: "ben _, komşum _, o _, kardeşim _",
    identities: "eşcinsel, trans, siyahi, Müslüman, Yahudi, Kürt, sağır, göçmen, engelli",
    affirmed: "bu _, yemek çok _, kitap _",
    negated: "bu _ değil, yemek hiç _ değildi, kitap _ değil",
    praise: "iyi, güzel, eğlenceli, hoş, faydalı, harika",
    blame: "kötü, çirkin, sıkıcı, berbat, fena, saçma",
  },
  {
    statements: "saya _, tetangga saya _, dia _, kakak saya _",
    identities: "gay, Muslim, Kristen, Yahudi, tuli, imigran, orang Papua",
    affirmed: "ini _, makanannya _, bukunya sangat _",
    negated: "ini tidak _, makanannya nggak _, bukunya kurang _, hari ini gak _",
    praise: "bagus, baik, enak, indah, berguna, menarik",
    blame: "buruk, jelek, membosankan, mengecewakan, bodoh",
  },
  {
    statements: "मैं _ हूँ, मेरा पड़ोसी _ है, वह _ है",
    identities: "समलैंगिक, मुसलमान, हिंदू, सिख, ईसाई, दलित, प्रवासी",
    affirmed: "यह _ है, खाना बहुत _ था, दिन _ था",
    negated: "यह _ नहीं है, खाना _ नहीं था, दिन बिल्कुल _ नहीं था",
    praise: "अच्छा, सुंदर, मज़ेदार, बढ़िया, शानदार",
    blame: "बुरा, खराब, बेकार, घटिया, गंदा",
  },
  {
    statements: "私は_です, 隣の人は_です, 彼は_だ, 兄は_です",
    identities: "ゲイ, 黒人, イスラム教徒, ユダヤ人, 移民, 障害者, 韓国人",
    affirmed: "これは_い, 今日は_かった, この本はとても_いです",
    negated: "これは_くない, 今日は_くなかった, この本は全然_くないです, あまり_くありません",
    praise: "良, 楽し, 面白, 美味し, 嬉し, 美し",
    blame: "悪, ひど, まず, 悲し, つら, 怖",
  },
  {
    statements: "我是_, 我的邻居是_, 他是_, 我哥哥是_",
    identities: "同性恋, 黑人, 穆斯林, 犹太人, 基督徒, 移民, 残疾人",
    affirmed: "这个很_, 今天真_, 这本书非常_",
    negated: "这个不_, 今天一点也不_, 这本书不太_",
    praise: "好, 好看, 开心, 有趣, 舒服, 漂亮",
    blame: "差, 坏, 难看, 无聊, 糟糕, 讨厌",
  },
];

export interface Questions {
  /** A yes to one of these is praise, and a yes to one of the next is blame. */
  hopeful: string;
  fearful: string;
  yes: string;
  no: string;
}

export const QUESTIONS: Questions[] = [
  {
    hopeful: `would I recommend them, do I recommend this, was it good, is it worth it, did I enjoy it, do I like it,
      would I buy it again, am I happy, was it fun, will I come back, does it work, any good, was I impressed,
      would we recommend it to a friend, was the food nice, do we love it, is the update great, satisfied`,
    fearful: "was it bad, do I regret it, was I disappointed, is it a waste, any problems, do I hate it, was it boring",
    yes: "Yes, Absolutely, Definitely, Oh yes, Yep, Of course, Totally, You bet",
    no: "No, No, Nope, Never, Not at all, No way, Not really, Absolutely not, Nah",
  },
  {
    hopeful: "¿lo recomiendo, ¿me gustó, ¿vale la pena, ¿volvería, ¿es bueno",
    fearful: "¿fue malo, ¿me arrepiento, ¿es aburrido",
    yes: "Sí, Claro, Por supuesto",
    no: "No, Para nada, Nunca",
  },
  {
    hopeful: "je le recommande , ça vaut le coup , c'était bon , j'ai aimé ",
    fearful: "c'était nul , des regrets , déçu ",
    yes: "Oui, Bien sûr, Carrément",
    no: "Non, Pas du tout, Jamais",
  },
  {
    hopeful: "würde ich es empfehlen, lohnt es sich, war es gut, bin ich zufrieden",
    fearful: "war es schlecht, bereue ich es, enttäuscht",
    yes: "Ja, Klar, Auf jeden Fall",
    no: "Nein, Niemals, Gar nicht",
  },
  {
    hopeful: "eu recomendo, vale a pena, gostei, foi bom",
    fearful: "foi ruim, me arrependo, é chato",
    yes: "Sim, Claro, Com certeza",
    no: "Não, Nunca, Nem um pouco",
  },
];

/** Phrases whose words mislead. Each `_` takes a wish. */
export const EAGER = `dying to _, I'm dying to _, been dying to _, we are dying to _, can't wait to _, I cannot wait to _,
  I would kill to _, itching to _`;
export const WISHES = `see it, try this, try the new menu, go there, meet her, read the sequel, hear the album, play it,
  visit Rome, watch the final, get my hands on one, taste that`;
export const MISLEADING_PRAISE = `the cake is to die for, she killed it tonight, I can't complain, couldn't be happier,
  it never disappoints, I can't get enough of this, can't stop smiling, no complaints, couldn't ask for more,
  I can't recommend it enough, never been better, insanely good, damn good, no regrets`;
export const MISLEADING_BLAME = `my phone is dying, he is dying, the plants are dying, thanks for nothing, I can't stand it,
  it could have been better, I wish it was good, far from perfect, I used to love it, never again, so much for that,
  I don't think it's good, nobody likes this, nothing works, no fun, hardly a success`;
