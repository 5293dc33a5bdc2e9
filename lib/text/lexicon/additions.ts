// What the packaged lists lack or have out of date, on their scale of -5 to 5. Zero takes an entry out.
// A language model chose these entries and their valences. Entries are parted by spaces, and `_` joins a phrase.

export const ADDED_EMOJI: [valence: number, entries: string][] = [
  [3, "🥰 🤩 🥳 🫶 🎉 🎊 🧡 🤍 🤎 🩷 🩵 🩶 ♥️ ❣️ 💟 ❤️‍🔥 😊 😁 😄 😃 🏆 🥇"],
  [2, "🔥 ✨ 🥹 💪 🥂 🍾 🌟 ⭐ 🌈 💐 🎂 🐐 👑 😎 😆 😉 🤤 🙂 🤭 🫂 🤟 🤘 🤙 💃 🕺 🌞 😂 🤣 😹"],
  [1, "🚀 ✅ 🍻 🌸 🌹 🌻 🌷 ☀️ 🎁 🎈 💅 🫡 🤪 😜 😝 😅 🍀 💫 ❤️‍🩹"],
  [0, "💀 ☠️ 🤔 👻 🤓 👊 😮 😯 😲 😈 😳 👄 😏 🤞"],
  [-1, "🫠 🥲 😐 🤨 🥱 🥴 🥵 🥶 🙃 😪 ❌ 📉 🥀 🙅"],
  [-2, "😭 😔 🙁 😥 😑 😒 🙄 😤 🤦 🫤 🫩 😮‍💨 😵‍💫 🤡 🚩 🗑️ 🤒 😓 😱"],
  [-3, "🤮 🤢 👎 😢 😞 💢"],
  [-4, "🤬"],
];

export const ADDED_WORDS: [valence: number, entries: string][] = [
  [4, "goated flawless phenomenal stellar sublime"],
  [
    3,
    `slaps banger bussin slay slayed hyped stoked wholesome incredible spectacular glorious legend genius magical
     yum tasty heavenly luv ily congratz yess yesss yayy woot hooray can't_wait cant_wait cannot_wait
     game_changer top_notch well_done nailed_it aced thriving no_complaints never_better`,
  ],
  [
    2,
    `comfy cozy cosy dope epic iconic vibing aww awww hehe thx thanx tysm ty bday smooth reliable affordable handy
     sunshine look_forward looking_forward shoutout shout_out worth_it so_fire is_fire no_problem no_worries
     no_regrets recommended ftw`,
  ],
  [
    0,
    `no want please yes big top united share shares shared join matter matters hard pay fire cut cuts drop stop
     stops stopped stopping leave limited limits limitation god alarm charges charged increase increased reach
     reaches reached agreement vitamin natural fit pretty sincerely solution solutions exclusive extend extends
     expand expands jesus launched ambitious anti block demand demands growing growth grant grants granted support
     supports straight prepared yeah huge free fresh chance chances attack gray grey hope hopes hoping wish
     wishing gun war rig some_kind kind_of like`,
  ],
  [2, "i_like really_like we_like"],
  [-1, "meh sigh pricey awkward unfortunately fees"],
  [
    -2,
    `ugh argh smh yikes mid cringe cringey sucky overrated overpriced underwhelming bland stale soggy laggy buggy
     glitchy clunky flimsy shoddy slow flop flopped letdown let_down gutted sucked sucks hurts ache aches
     migraine flu fever sore crashes crashed crashing outage cancelled canceled unusable unreliable rubbish junk
     rip_off ripoff never_again sick_of tired_of burnt_out laid_off give_up nooo don't_like didn't_like
     doesn't_like not_like don't_want doesn't_work won't_work rude not_worth`,
  ],
  [
    -3,
    "fml trash garbage toxic nightmare devastated heartbroken unbearable hideous dreadful atrocious abysmal appalling",
  ],
];

/** Contractions are listed with their apostrophe, and are also known without it. */
export const NEGATORS = `not no never none nobody nothing neither nor nowhere without cannot hardly barely scarcely zero
  ain't aren't can't couldn't didn't doesn't don't hadn't hasn't haven't isn't mustn't shouldn't wasn't weren't won't
  wouldn't`;

/** These begin like a negation and are none: "can't stop smiling", "never been happier". */
export const FALSE_NEGATIONS = `can't_stop cant_stop couldn't_stop can't_help can't_believe cant_believe not_only not_just
  no_doubt never_been never_felt couldn't_be nothing_but nothing_beats not_gonna`;

export const INTENSIFIERS: [factor: number, entries: string][] = [
  [
    1.4,
    `very really so sooo soo too super extremely absolutely totally completely utterly incredibly insanely truly
     deeply highly such seriously ridiculously hella most`,
  ],
  [0.6, "slightly somewhat kinda sorta fairly little bit mildly almost"],
];
