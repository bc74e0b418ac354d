const MOST_SLOTS = 2 ** 14;
/** Where a text starts, its length, its first and its last four bytes, and its code. */
const SLOT_SIZE = 5;

/**
 * Remembers the codes of recent UTF-8 texts by their bytes. Making a string costs many times more than comparing a few
 * words, and keys repeat. A text that collides with another only takes its slot, so no input can make this slow.
 */
export class ByteCodes {
  readonly #view: DataView;
  readonly #end: number;
  readonly #codeOf: (from: number, to: number) => number;
  readonly #slots: Int32Array;
  readonly #mask: number;

  /** `codeOf` decodes a text that is not remembered. It also sees every range that is empty or not within `bytes`. */
  constructor(bytes: Uint8Array, textCount: number, codeOf: (from: number, to: number) => number) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#end = Math.min(bytes.length, 2 ** 31 - 1);
    this.#codeOf = codeOf;
    this.#mask = Math.min(MOST_SLOTS, 2 ** (32 - Math.clz32(textCount))) - 1;
    this.#slots = new Int32Array(SLOT_SIZE * (this.#mask + 1));
  }

  /** Fills `codes` with those of the texts that lie between consecutive `offsets`. */
  fill(codes: Int32Array, offsets: ArrayLike<number | bigint>): void {
    const narrow = offsets instanceof Int32Array ? offsets : undefined;
    for (let at = 0; at < codes.length; at++) {
      codes[at] = this.#at(Number(offsets[at]), Number(offsets[at + 1]));
      if (narrow) at = fillRepeats(codes, at, narrow, this.#view);
    }
  }

  #at(from: number, to: number): number {
    if (!(from >= 0 && from < to && to <= this.#end)) return this.#codeOf(from, to);
    const view = this.#view;
    const slots = this.#slots;
    const length = to - from;
    // Of up to three bytes, the first, middle and last are all there are.
    const head =
      length < 4 ? (view.getUint8(from) << 8) | view.getUint8(from + (length >> 1)) : view.getInt32(from, true);
    const tail = length < 4 ? view.getUint8(to - 1) : view.getInt32(to - 4, true);
    let hash = Math.imul(head, 0x85ebca6b) ^ tail;
    for (let at = from + 4; at < to - 4; at += 4) hash = Math.imul(hash, 0xcc9e2d51) ^ view.getInt32(at, true);
    const slot = SLOT_SIZE * ((Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) >>> 18) & this.#mask);

    if (slots[slot + 1] === length && slots[slot + 2] === head && slots[slot + 3] === tail) {
      let at = 4;
      while (at < length - 4 && view.getInt32(from + at, true) === view.getInt32(slots[slot] + at, true)) at += 4;
      if (at >= length - 4) return slots[slot + 4];
    }
    const code = this.#codeOf(from, to);
    slots.set([from, length, head, tail, code], slot);
    return code;
  }
}

/** Sorted keys repeat the text before them. Gives those after `at` its code, and returns the last that has it. */
function fillRepeats(codes: Int32Array, at: number, offsets: Int32Array, view: DataView): number {
  const first = offsets[at];
  const length = offsets[at + 1] - first;
  const end = view.byteLength;
  if (first < 0 || length < 4 || first + length > end) return at;
  const code = codes[at];
  const tail = view.getInt32(first + length - 4, true);
  for (; at + 1 < codes.length; codes[++at] = code) {
    const from = offsets[at + 1];
    const to = offsets[at + 2];
    if (to - from !== length || to > end || view.getInt32(to - 4, true) !== tail) return at;
    for (let word = 0; word < length - 4; word += 4)
      if (view.getInt32(from + word, true) !== view.getInt32(first + word, true)) return at;
  }
  return at;
}
