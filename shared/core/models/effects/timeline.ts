import { modulo } from '../../calendar/civil.js';
import { LEAST_FACTOR, type Sample } from './effect.js';
import { Evidence } from './evidence.js';

/** A sample laid out by slot, year after year, as running sums. */
export class Timeline {
  readonly #first: number;
  readonly #year: number;
  readonly #length: number;
  /** Entry `i` sums the slots before `i`: the values, and the other effects. */
  readonly #values: Float64Array;
  readonly #sizes: Float64Array;
  readonly #weights: Float64Array;

  constructor({ values, weights, others }: Sample, slots: Float64Array, year: number) {
    const first = (this.#first = slots[0]);
    const length = (this.#length = slots[slots.length - 1] - first + 1);
    this.#year = year;
    const [sums, sizes, latest] = [0, 1, 2].map(() => new Float64Array(length + 1));
    for (let t = 0; t < values.length; t++) {
      if (!(weights[t] > 0 && others[t] > LEAST_FACTOR)) continue;
      const at = (slots[t] - first) | 0;
      sums[at + 1] += values[t];
      sizes[at + 1] += others[t];
      latest[at] = weights[t];
    }
    for (let at = 1; at <= length; at++) {
      sums[at] += sums[at - 1];
      sizes[at] += sizes[at - 1];
      if (latest[at] === 0) latest[at] = latest[at - 1];
    }
    [this.#values, this.#sizes, this.#weights] = [sums, sizes, latest];
  }

  /** The level within `reach` slots of each. */
  levels(reach: number): Float64Array {
    const levels = new Float64Array(this.#length);
    for (let at = 0; at < levels.length; at++) {
      levels[at] = this.#level(Math.max(0, at - reach), Math.min(this.#length, at + reach + 1));
    }
    return levels;
  }

  /** The level of the year around each slot. Within half a year of either end, it goes on at its latest growth. */
  annualLevels(): Float64Array {
    const levels = new Float64Array(this.#length);
    const year = Math.min(this.#year, this.#length);
    const spare = this.#length - year;
    const span = Math.min(spare, year);
    const growthFrom = (from: number): number => {
      const growth = Math.log(this.#level(from + span, from + span + year) / this.#level(from, from + year));
      return Number.isFinite(growth) ? Math.max(-1, Math.min(1, (growth * year) / (span + year / 12))) / year : 0;
    };
    const [early, late] = [growthFrom(0), growthFrom(spare - span)];
    for (let at = 0; at < levels.length; at++) {
      const ideal = at - (year >> 1);
      const from = Math.max(0, Math.min(spare, ideal));
      levels[at] = this.#level(from, from + year);
      if (from !== ideal) levels[at] *= Math.exp((ideal - from) * (ideal < 0 ? early : late));
    }
    return levels;
  }

  /** How the slots within `reach` of each compare with the `wider` level. `isSharp` favours periods on the very slot. */
  evidence(reach: number, wider: Float64Array, isSharp = false): Evidence {
    const [values, sizes] = [this.#values, this.#sizes];
    const evidence = new Evidence(this.#year);
    for (let at = 0, slot = modulo(this.#first, this.#year); at < this.#length; at++, slot++) {
      if (slot === this.#year) slot = 0;
      const from = Math.max(0, at - reach);
      const to = Math.min(this.#length, at + reach + 1);
      const expected = (sizes[to] - sizes[from]) * wider[at];
      if (!(expected > 1e-9)) continue;
      const nearness = isSharp ? 1 / (1 + this.#distance(at, reach) ** 2) ** 2 : 1;
      evidence.add(slot, values[to] - values[from], expected, this.#weights[at] * nearness);
    }
    return evidence;
  }

  #level(from: number, to: number): number {
    const size = this.#sizes[to] - this.#sizes[from];
    return size > 1e-9 ? (this.#values[to] - this.#values[from]) / size : 0;
  }

  /** From a slot to the nearest that has a period. */
  #distance(at: number, most: number): number {
    const isFilled = (slot: number): boolean =>
      slot >= 0 && slot < this.#length && this.#sizes[slot + 1] > this.#sizes[slot];
    let distance = 0;
    while (distance < most && !isFilled(at - distance) && !isFilled(at + distance)) distance++;
    return distance;
  }
}
