import { hashText } from '../../core/numeric/hash.js';

/** 96 bits of hash an id: among a billion ids, the chance that any two are confused is below one in 10^11. */
export const ID_WORDS = 3;

/** The hash of an id, which differs from that of the same id in another `scope`. */
export function idWords(scope: string, id: string): [number, number, number] {
  const word = (seed: number): number => hashText(id, hashText(scope, seed) ^ seed) | 0;
  return [word(0x243f6a88), word(0x13198a2e), word(0x299f31d0)];
}

export interface SeenIdContent {
  /** Three words an id. */
  readonly hashes: Int32Array;
  /** The period of each id's row. */
  readonly periods: Float64Array;
}

/** The ids that rows have carried, each within its series, at 20 to 60 bytes an id. */
export class SeenIds {
  #count = 0;
  #hashes = new Int32Array(0);
  /** NaN marks a free slot. */
  #periods = new Float64Array(0);
  #oldest = Infinity;

  constructor(content: SeenIdContent = { hashes: new Int32Array(0), periods: new Float64Array(0) }) {
    this.#rebuild(content, -Infinity);
  }

  /** Remembers an id. Returns false if this leaf had it already. */
  add(leaf: string, id: string, period: number): boolean {
    if (this.#count * 4 >= this.#periods.length * 3) this.#rebuild(this.content(), -Infinity);
    const [first, second, third] = idWords(leaf, id);
    return this.#insert(first, second, third, period);
  }

  forgetBefore(period: number): void {
    if (this.#oldest < period) this.#rebuild(this.content(), period);
  }

  /** Forgets the ids that `others` has. */
  forgetAll(others: SeenIds): void {
    if (others.#count === 0) return;
    const { hashes, periods } = this.content();
    periods.forEach((_, entry) => {
      const at = entry * ID_WORDS;
      if (!Number.isNaN(others.#periods[others.#slotOf(hashes[at], hashes[at + 1], hashes[at + 2])]))
        periods[entry] = NaN;
    });
    this.#rebuild({ hashes, periods }, -Infinity);
  }

  content(): SeenIdContent {
    const content = { hashes: new Int32Array(this.#count * ID_WORDS), periods: new Float64Array(this.#count) };
    let entry = 0;
    this.#periods.forEach((period, slot) => {
      if (Number.isNaN(period)) return;
      for (let word = 0; word < ID_WORDS; word++)
        content.hashes[entry * ID_WORDS + word] = this.#hashes[slot * ID_WORDS + word];
      content.periods[entry++] = period;
    });
    return content;
  }

  /** The slot that holds this id, or else the free one for it. */
  #slotOf(first: number, second: number, third: number): number {
    const hashes = this.#hashes;
    const mask = this.#periods.length - 1;
    let slot = first & mask;
    for (; !Number.isNaN(this.#periods[slot]); slot = (slot + 1) & mask) {
      const at = slot * ID_WORDS;
      if (hashes[at] === first && hashes[at + 1] === second && hashes[at + 2] === third) break;
    }
    return slot;
  }

  #insert(first: number, second: number, third: number, period: number): boolean {
    const hashes = this.#hashes;
    const slot = this.#slotOf(first, second, third);
    if (!Number.isNaN(this.#periods[slot])) return false;
    hashes[slot * ID_WORDS] = first;
    hashes[slot * ID_WORDS + 1] = second;
    hashes[slot * ID_WORDS + 2] = third;
    this.#periods[slot] = period;
    this.#oldest = Math.min(this.#oldest, period);
    this.#count++;
    return true;
  }

  #rebuild({ hashes, periods }: SeenIdContent, floor: number): void {
    const slots = 2 ** Math.ceil(Math.log2(periods.length * 1.5 + 16));
    this.#hashes = new Int32Array(slots * ID_WORDS);
    this.#periods = new Float64Array(slots).fill(NaN);
    this.#count = 0;
    this.#oldest = Infinity;
    periods.forEach((period, entry) => {
      const at = entry * ID_WORDS;
      if (period >= floor) this.#insert(hashes[at], hashes[at + 1], hashes[at + 2], period);
    });
  }
}
