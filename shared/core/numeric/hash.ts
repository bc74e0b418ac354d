function avalanche(state: number): number {
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
  return (state ^ (state >>> 16)) >>> 0;
}

/** Folds one 32-bit word into a hash state, as MurmurHash3 does. */
function absorb(state: number, word: number): number {
  word = Math.imul(word, 0xcc9e2d51);
  state ^= Math.imul((word << 15) | (word >>> 17), 0x1b873593);
  return (Math.imul((state << 13) | (state >>> 19), 5) + 0xe6546b64) | 0;
}

/** An unsigned 32-bit hash. It routes series to shards and staggers refits, so it is part of the stored format. */
export function hashText(text: string, seed = 0): number {
  let state = seed;
  for (let at = 0; at < text.length; at++) state = absorb(state, text.charCodeAt(at));
  return avalanche(state ^ text.length);
}

/** An unsigned 32-bit hash of two integers. */
export function hashPair(first: number, second: number): number {
  return avalanche(absorb(absorb(0, first), second));
}

/** A 53-bit hash of the bits of `values`; pass an earlier result as `seed` to chain arrays. */
export function hashNumbers(values: Float64Array, seed = 0): number {
  const words = new Int32Array(values.buffer, values.byteOffset, values.length * 2);
  let low = seed | 0;
  let high = (seed / 2 ** 32) ^ 0x9e3779b9;
  for (let at = 0; at < words.length; at++) {
    low = absorb(low, words[at]);
    high = absorb(high, words[at] ^ low);
  }
  return (avalanche(high) >>> 11) * 2 ** 32 + avalanche(low ^ words.length);
}
