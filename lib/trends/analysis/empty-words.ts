// Model-written lists that add to the stop words. `word*` stands for every ending, and accents do not matter.

/** Words that name no topic: function words, chat, and words that only judge or curse. */
export const EMPTY_WORDS: Record<string, string | undefined> = {
  english: `i'm i've i'll i'd you're you've you'll you'd we're we've we'll they're they've he's she's it's its that's
    there's what's here's let's don't doesn't didn't can't cannot won't wouldn't couldn't shouldn't isn't aren't wasn't
    weren't haven't hasn't hadn't ain't not no yes yeah yep nope nor so just why when will shall may does doing done
    having am us she hers ours yours mine myself yourself itself u ur ya y'all im ive w b c r amp via rt ok okay oh ah
    ugh argh aw aww hmm hey hi hello please pls plz thank* thx lol lmao omg wtf smh haha* hehe* wow yay guys really
    actually literally seriously totally absolutely completely definitely apparently probably maybe even ever again
    already yet always almost anymore anyway though although until till without within around away off down back
    once twice every everyone everything anyone anything someone something somebody nobody nothing else one two three
    four five ten few lot lots bit little enough less least getting gets gotten going gonna go goes went gone wanna
    gotta want wants wanted need needs needed know knew think thought say says saying tell told telling see seen seems
    let makes making made give gave given put keep keeps try trying tried able unable use used sure thing things stuff
    today tonight tomorrow yesterday right feel feels feeling felt wish hope hoping guess look looks looking taking
    took coming instead either due well worst worse bad badly terribl* horribl* awful* hate* hating suck* sux fuck*
    shit* damn* crap* hell ass bs stupid* dumb pathetic ridiculous* unacceptable disgust* disappoint* frustrat*
    annoy* angry mad piss* upset* unhappy sad sadly poor poorly joke fail fails epic shame* useless nightmare sorry
    disaster unbelievable unfortunately boo good great best better awesom* amazing* love* loving nice cool fantastic
    wonderful excellent perfect happy glad appreciat* beautiful fun kudos excited`,
  spanish: `es son era eran fue fueron ser sea sido soy eres somos será está están estar estoy estás estamos estaba este
    esta estos estas esto esa esos esas aquí ahí allí hay ha han he has hemos había haber hace hacen hacer hizo tiene
    tienen tengo tenemos tener puede pueden puedo va van vamos voy ir ver dice dicen decir dijo yo tu tus mis nosotros
    ellos ellas ustedes les nuestro nuestra nuestros todo toda todos todas nada nadie algo alguien otra otros mucho
    mucha muchos tan tanto así solo ahora hoy ayer mañana siempre nunca aún aunque si pues entonces bien cada mismo
    menos entre antes después cosa cosas vez veces unos dos quiero quiere sabe creo parece xq pq jaja* jeje* hola
    gracias favor mal malo mala peor mierda* puta* puto* carajo ctm csm asco odio pésim* horribl* terribl* vergüenza
    triste pena estúpid* imbécil* idiota* buen bueno buena buenos mejor gran grande genial excelente feliz amo`,
  portuguese: `é são foi era ser tá ta tô to está estou tem tenho ter vai vou pra pro vc vcs você não nao já só muito mais
    tudo todo toda todos nada aqui agora hoje sempre nunca ainda assim então gente coisa faz fazer quero acho pq né kk*
    rs obrigad* ruim pior merda* porra caralho puta* ódio odeio péssim* horrível lixo triste bom boa melhor ótim* amo`,
  french: `c'est j'ai n'est qu'il qu'on c'était n'a d'un d'une l'on ça cela ai as est suis été être avoir fait faire va
    vais peut veux rien très trop bien plus jamais toujours encore déjà vraiment aujourd'hui quoi mdr ptdr merci nul
    nulle pire merde* putain honte* horribl* marre déteste triste mauvais* bon bonne meilleur* super génial* adore`,
  german: `echt einfach halt danke bitte scheiß* scheiss* mist kacke schlimm* furchtbar* schrecklich* hasse traurig
    blöd* dumm* super toll* geil* schön* liebe`,
  turkish: `bi ki hala hâlâ bide yine gene böyle şu an zaman bugün dün yarın lütfen ya yaa be lan ulan abi hiç hic degil
    size sizde sizle sizinle bende benimle bizde olsun oldu olmuyor olur olacak olarak yapın yapıyorsunuz yapmayın
    ediyorum ederim edin etme diyor diyorsunuz resmen gerçekten sürekli tam bile nedir niye neden hadi yeter allah*
    bela* lanet* amk aq amina sik* rezalet* rezil* berbat* iğrenç* nefret* kötü* bok* yazık* pişman* teşekkür*
    tesekkur* sağol* güzel* harika* süper* mükemmel* seviyorum sana versin abv yüzünden sevgili canım
    yaşasın olmuş verdi yapmış`,
};

/** Words that say too little alone, but may begin or end a phrase, as in `waiting time`. */
export const VAGUE_WORDS: Record<string, string | undefined> = {
  english: `time times day days week weeks year years night morning minute minutes min mins hr hrs people person last
    next first second new old long big home help experience issue issues problem problems reason`,
  spanish: `día días año años gente nuevo nueva primer primera`,
  turkish: `yok var gün gündür saat ay yeni son sorun`,
};
