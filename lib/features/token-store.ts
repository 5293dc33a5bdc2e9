import { withRoom } from "../arrays/growing";
import { allocateBytes, allocateInt32s } from "../text/slab";
import type { Features } from "./features";

// A corpus repeats a few hundred thousand tokens many times over. Each different one is therefore kept once, and a post as
// its tokens' numbers, in a quarter of the memory that their spellings, hashes and kinds would take.

/** Tokens are numbered as they first arrive, so common ones are below this, and take one code. The others take two. */
const ONE_CODE = 1 << 15;
const SPACE = 32;

/** Plain data, which can be transferred to a worker. */
export interface TokenStore {
  /** Post p has the codes from `postStart[p]` up to `postStart[p + 1]`. */
  postStart: Int32Array;
  codes: Uint16Array;
  /** By token. */
  hashes: Int32Array;
  kinds: Uint8Array;
  /** Token t is spelled by the UTF-16 units from `unitStart[t]` up to `unitStart[t + 1]`. */
  unitStart: Int32Array;
  units: Uint16Array;
}

export class TokenStoreBuilder {
  private postCount = 0;
  private codeCount = 0;
  private tokenCount = 0;
  /** Open addressing: pairs of a hash and its token's number + 1. */
  private table = new Int32Array(1024);
  private readonly store: TokenStore = {
    postStart: new Int32Array(256),
    codes: new Uint16Array(4096),
    hashes: new Int32Array(256),
    kinds: new Uint8Array(256),
    unitStart: new Int32Array(256),
    units: new Uint16Array(4096),
  };

  add({ tokens, hashes, kinds }: Features): void {
    this.startPost(hashes.length);
    for (let at = 0, start = 0; at < hashes.length; at++) {
      let end = Math.min(start, tokens.length);
      while (end < tokens.length && tokens.charCodeAt(end) !== SPACE) end++;
      this.addCodes(this.numberOf(tokens, Math.min(start, end), end, hashes[at], kinds[at]));
      start = end + 1;
    }
    this.store.postStart[this.postCount] = this.codeCount;
  }

  /** Takes in what another builder finished. */
  append(other: TokenStore): void {
    const numbers = other.hashes.map((hash, token) => {
      const spelling = spellingOf(other, token);
      return this.numberOf(spelling, 0, spelling.length, hash, other.kinds[token]);
    });
    this.store.codes = withRoom(this.store.codes, this.codeCount + other.codes.length);
    for (let post = 0; post + 1 < other.postStart.length; post++) {
      const count = decode(other, post);
      this.startPost(count);
      for (let at = 0; at < count; at++) this.addCodes(numbers[decoded[at]]);
      this.store.postStart[this.postCount] = this.codeCount;
    }
  }

  finish(): TokenStore {
    const { store } = this;
    return {
      ...store,
      postStart: store.postStart.subarray(0, this.postCount + 1),
      codes: store.codes.subarray(0, this.codeCount),
      hashes: store.hashes.subarray(0, this.tokenCount),
    };
  }

  private startPost(tokenCount: number): void {
    const { store } = this;
    store.postStart = withRoom(store.postStart, ++this.postCount + 1);
    store.codes = withRoom(store.codes, this.codeCount + 2 * tokenCount);
  }

  private addCodes(token: number): void {
    if (token >= ONE_CODE) this.store.codes[this.codeCount++] = ONE_CODE | (token >>> 16);
    this.store.codes[this.codeCount++] = token;
  }

  private numberOf(text: string, start: number, end: number, hash: number, kind: number): number {
    const { table } = this;
    const { kinds, unitStart, units } = this.store;
    const mask = table.length - 2;
    let place = (hash << 1) & mask;
    for (; table[place + 1] !== 0; place = (place + 2) & mask) {
      const token = table[place + 1] - 1;
      if (table[place] !== hash || kinds[token] !== kind || unitStart[token + 1] - unitStart[token] !== end - start)
        continue;
      let at = start;
      for (let unit = unitStart[token]; at < end && units[unit] === text.charCodeAt(at); unit++) at++;
      if (at === end) return token;
    }
    table[place] = hash;
    table[place + 1] = this.tokenCount + 1;
    return this.addToken(text.slice(start, end), hash, kind);
  }

  private addToken(spelling: string, hash: number, kind: number): number {
    const { store } = this;
    const token = this.tokenCount++;
    const start = store.unitStart[token];
    (store.hashes = withRoom(store.hashes, token + 1))[token] = hash;
    (store.kinds = withRoom(store.kinds, token + 1))[token] = kind;
    (store.unitStart = withRoom(store.unitStart, token + 2))[token + 1] = start + spelling.length;
    store.units = withRoom(store.units, start + spelling.length);
    for (let at = 0; at < spelling.length; at++) store.units[start + at] = spelling.charCodeAt(at);
    if (4 * this.tokenCount > this.table.length) this.growTable();
    return token;
  }

  private growTable(): void {
    const table = (this.table = new Int32Array(2 * this.table.length));
    const mask = table.length - 2;
    for (let token = 0; token < this.tokenCount; token++) {
      let place = (this.store.hashes[token] << 1) & mask;
      while (table[place + 1] !== 0) place = (place + 2) & mask;
      table[place] = this.store.hashes[token];
      table[place + 1] = token + 1;
    }
  }
}

/** The tokens' numbers of the post that was last decoded. */
let decoded = new Int32Array(256);

/** Gives how many tokens the post has. */
function decode({ postStart, codes }: TokenStore, post: number): number {
  const end = postStart[post + 1];
  const numbers = (decoded = withRoom(decoded, end - postStart[post]));
  let count = 0;
  for (let at = postStart[post]; at < end; at++) {
    numbers[count++] = codes[at] < ONE_CODE ? codes[at] : ((codes[at] ^ ONE_CODE) << 16) | codes[++at];
  }
  return count;
}

export function hashesAt(store: TokenStore, post: number): Int32Array {
  const hashes = allocateInt32s(decode(store, post));
  for (let at = 0; at < hashes.length; at++) hashes[at] = store.hashes[decoded[at]];
  return hashes;
}

export function kindsAt(store: TokenStore, post: number): Uint8Array {
  const kinds = allocateBytes(decode(store, post));
  for (let at = 0; at < kinds.length; at++) kinds[at] = store.kinds[decoded[at]];
  return kinds;
}

/** The post's tokens, with a space between them. Half of a surrogate pair becomes U+FFFD, as it does in a topic. */
export function tokensAt(store: TokenStore, post: number): string {
  const count = decode(store, post);
  let tokens = "";
  for (let at = 0; at < count; at++) tokens += (at === 0 ? "" : " ") + spellingOf(store, decoded[at]);
  return tokens.toWellFormed();
}

/** Whether two posts have the same tokens, of the same kinds. */
export function haveSameTokens({ postStart, codes }: TokenStore, first: number, second: number): boolean {
  const [start, other, length] = [postStart[first], postStart[second], postStart[first + 1] - postStart[first]];
  let same = postStart[second + 1] - other === length;
  for (let at = 0; same && at < length; at++) same = codes[start + at] === codes[other + at];
  return same;
}

function spellingOf({ unitStart, units }: TokenStore, token: number): string {
  let spelling = "";
  for (let at = unitStart[token]; at < unitStart[token + 1]; at++) spelling += String.fromCharCode(units[at]);
  return spelling;
}
