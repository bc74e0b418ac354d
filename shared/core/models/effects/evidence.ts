import { CLOSED, type Sample } from './effect.js';

const MOST_FACTOR = 100;
const FEW_SALES = 10;
/** The squared score, by a group's own scatter, from which most of its occurrences agree. One accident gives 1. */
const AGREEING = 5;
/** A group that has always been zero is closed outright once this much of that is believed. */
const SURELY_CLOSED = 0.75;
/** The sums that are kept for each group. */
const [EXCESS, EXPECTED, SPREAD, EXCESS_SQUARES, PRODUCTS, EXPECTED_SQUARES, SUMS] = [0, 1, 2, 3, 4, 5, 6];

export interface Judgement {
  readonly factors: Float64Array;
  /** The variance of each group's factor before it was shrunk; infinite for a group that never occurred. */
  readonly variances: Float64Array;
  readonly parameters: number;
}

export interface Doubts {
  /** How many neighbouring groups share their periods. */
  readonly overlap?: number;
  /** The most that is believed of a group that occurred once. */
  readonly trustInOne?: number;
}

/** Large rises come by chance far more often than the normal law says. This widens a variance as Poisson's deviance does. */
const skewOf = (effect: number): number =>
  effect > 0.01 ? effect ** 2 / (2 * ((1 + effect) * Math.log1p(effect) - effect)) : 1;

/**
 * Groups of periods, such as the Mondays or the first days of months, and how far each occurrence of a group lay from
 * what was expected. A group's factor is a ratio of sums, so zeros do no harm and the mean is kept.
 */
export class Evidence {
  readonly #groups: number;
  /** One more row than groups: the first is for the periods of no group, which only show the noise. */
  readonly #sums: Float64Array;
  /** The occurrences of all the groups. */
  #count = 0;

  constructor(groups: number) {
    this.#groups = groups;
    this.#sums = new Float64Array(SUMS * (groups + 1));
  }

  /** `group` is -1 for none. `actual` and `expected` are sums over one occurrence. */
  add(group: number, actual: number, expected: number, weight: number): void {
    const sums = this.#sums;
    const at = SUMS * (group + 1);
    if (group >= 0) this.#count++;
    const excess = weight * (actual - expected);
    const size = weight * expected;
    sums[at + EXCESS] += excess;
    sums[at + EXPECTED] += size;
    sums[at + SPREAD] += weight * size;
    sums[at + EXCESS_SQUARES] += excess * excess;
    sums[at + PRODUCTS] += excess * size;
    sums[at + EXPECTED_SQUARES] += size * size;
  }

  /**
   * Keeps of each factor the share that one occurrence foretells of another. That share is judged for all the groups
   * together, and is higher for a group that stands out by itself. Undefined if nothing is kept.
   */
  judge({ density, isCautious }: Sample, { overlap = 1, trustInOne = 1 }: Doubts): Judgement | undefined {
    const sums = this.#sums;
    const { noise, freedom } = this.#noise(overlap);
    if (!(freedom >= 1)) return undefined;

    const variances = new Float64Array(this.#groups).fill(Infinity);
    const [byNoise, byScatter] = [variances.slice(), variances.slice()];
    let seen = 0;
    for (let group = 0, at = SUMS; group < this.#groups; group++, at += SUMS) {
      if (!(sums[at + EXPECTED] > 0)) continue;
      const repeats = this.#repeats(at);
      const square = sums[at + EXPECTED] ** 2;
      const usual = (noise * sums[at + SPREAD]) / square;
      // A spike in one year makes a group's occurrences disagree, and so counts against it.
      const own = (this.#scatter(at) * (repeats + 1)) / square;
      byNoise[group] = usual * skewOf(sums[at + EXCESS] / sums[at + EXPECTED]);
      byScatter[group] = (own + usual) / (repeats + 1);
      variances[group] = Math.max(byNoise[group], byScatter[group]);
      seen++;
    }
    const independent = Math.max(1, seen / overlap);
    // A little above the largest squared score that so many groups would reach by chance.
    const byChance = 3 + 2 * Math.log(independent);
    const standsOut = byChance * (1 + byChance / (2 * freedom));
    const effectOf = (group: number): number => sums[SUMS * (group + 1) + EXCESS] / sums[SUMS * (group + 1) + EXPECTED];

    let [power, precision] = [0, 0];
    for (let group = 0; group < this.#groups; group++) {
      if (variances[group] === Infinity) continue;
      power += Math.min(effectOf(group) ** 2 / variances[group], standsOut) / seen;
      precision += 1 / variances[group] / seen;
    }
    const margin = Math.sqrt(2 / independent + 2 / freedom);
    // Where a group has only a few sales, chance is far from the normal law, and only what stands out is believed.
    const isThin = density < 0.5 && (density * this.#count * overlap) / seen < FEW_SALES;
    const signal = isThin ? 0 : Math.max(0, power - 1 - margin) / precision;

    const factors = new Float64Array(this.#groups).fill(1);
    let parameters = 0;
    for (let group = 0; group < this.#groups; group++) {
      if (variances[group] === Infinity) continue;
      const effect = effectOf(group);
      const alone =
        1 -
        (Math.max(standsOut * byNoise[group], (isCautious ? standsOut : AGREEING) * byScatter[group]) / effect ** 2) **
          2;
      let kept = Math.max(signal / (signal + variances[group]), alone);
      if (kept > SURELY_CLOSED && effect < -1 + 1e-9) kept = 1;
      if (this.#repeats(SUMS * (group + 1)) < 0.01) kept = Math.min(kept, isThin ? 0 : trustInOne);
      factors[group] = Math.min(MOST_FACTOR, Math.max(CLOSED, 1 + kept * effect));
      parameters += kept / overlap;
    }
    return parameters > 0 ? { factors, variances, parameters } : undefined;
  }

  /** The variance of an occurrence for each unit expected, and how many independent differences it rests on. */
  #noise(overlap: number): { noise: number; freedom: number } {
    let [scatter, spread, freedom] = [0, 0, 0];
    for (let at = 0; at < this.#sums.length; at += SUMS) {
      if (!(this.#sums[at + EXPECTED] > 0)) continue;
      const repeats = this.#repeats(at);
      // A peak's errors are as much larger as it is, and must not hide the other groups' effects.
      scatter += this.#scatter(at) / Math.max(1, 1 + this.#sums[at + EXCESS] / this.#sums[at + EXPECTED]);
      spread += (this.#sums[at + SPREAD] * repeats) / (repeats + 1);
      freedom += repeats / overlap;
    }
    return { noise: (scatter / spread + 1e-18) * (1 + 2 / freedom), freedom };
  }

  /** One less than the effective number of occurrences. */
  #repeats(at: number): number {
    return Math.max(0, this.#sums[at + EXPECTED] ** 2 / this.#sums[at + EXPECTED_SQUARES] - 1);
  }

  /** The occurrences' squared departures from their own factor. */
  #scatter(at: number): number {
    const sums = this.#sums;
    const effect = sums[at + EXCESS] / sums[at + EXPECTED];
    return Math.max(
      0,
      sums[at + EXCESS_SQUARES] - effect * (2 * sums[at + PRODUCTS] - effect * sums[at + EXPECTED_SQUARES]),
    );
  }
}
