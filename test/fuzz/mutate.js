/** Damage of the kinds that break parsers: sizes and counts at their limits, cuts, repeats and splices. */

const NUMBERS = [0, 1, -1, -2, 7, 127, 128, 255, 2 ** 15, 2 ** 16, 2 ** 20, 2 ** 24, 2 ** 28, 2 ** 31 - 1, -(2 ** 31)];

/** Each changes `bytes` in place, or returns others. `at` lies within them. */
const MUTATIONS = [
  (bytes, at, random) => void (bytes[at] ^= 1 << random.below(8)),
  (bytes, at, random) => void (bytes[at] = random.below(256)),
  (bytes, at, random) => void (bytes[at] += random.below(17) - 8),
  (bytes, at, random) => void word(pick(NUMBERS, random)).copy(bytes, at),
  (bytes, at, random) =>
    void word(pick(NUMBERS, random))
      .swap32()
      .copy(bytes, at - (at % 4)),
  (bytes, at, random) =>
    void bytes.fill(pick([0, 0x80, 0xff], random), at, Math.min(bytes.length, at + random.below(12))),
  (bytes, at) => bytes.subarray(0, at),
  (bytes, at, random) => splice(bytes, at, 1 + random.below(16), Buffer.alloc(0)),
  (bytes, at, random) => {
    const piece = bytes.subarray(at, at + 1 + random.below(32));
    return splice(bytes, at, 0, Buffer.alloc(piece.length * 2 ** random.below(random.below(50) === 0 ? 16 : 4), piece));
  },
  (bytes, at, random, pieces) => {
    const other = pick(pieces, random);
    const from = other.length > 32 ? random.below(other.length) : 0;
    const piece = other.subarray(from, from + 32);
    return splice(bytes, at, pick([0, piece.length], random), piece);
  },
];

export const pick = (items, random) => items[random.below(items.length)];

/** A copy of `sample` with a few changes. `pieces` are other inputs, or words of the format, to splice in. */
export function mutate(sample, random, pieces = [sample]) {
  let bytes = Buffer.from(sample);
  for (let left = 1 + random.below(1 + random.below(5)); left > 0 && bytes.length > 0; left--) {
    bytes = pick(MUTATIONS, random)(bytes, random.below(bytes.length), random, pieces) ?? bytes;
  }
  return bytes;
}

function word(number) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(number);
  return bytes;
}

const splice = (bytes, at, removed, added) =>
  Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
