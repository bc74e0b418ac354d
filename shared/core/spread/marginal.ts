/** The law of one forecast's outcome. */
import { normalCdf } from '../numeric/normal.js';
import { SCORES, SPREAD } from './row.js';
import { quantileAt, usualShape } from './shape.js';

/** Counts are few up to this mean, and up to this deviation. Beyond, whole numbers are as good as a line. */
const [FEW, FEW_DEVIATION] = [20, 100];
/** Counts that vary less than this share of Poisson's variance are no matter of chance arrivals. */
const LEAST_DISPERSION = 0.6;

/** A probability, and its normal score. */
export interface Rank {
  readonly probability: number;
  readonly score: number;
}

export const rankAt = (score: number): Rank => ({ score, probability: normalCdf(score) });

/** Stands for one forecast after another, so that a million of them allocate nothing. */
export class Marginal {
  readonly #shape = new Float64Array(SCORES.length);
  #mean = 0;
  #sd = 0;
  #isWhole = false;
  /** For the negative binomial law: the chance of zero, or NaN for any other law; and the terms of its recursion. */
  #ofZero = NaN;
  #odds = 0;
  #rate = 0;

  /** `row` is as in SPREAD, and `own` the share of the one-step errors' shape that is left at this lead. */
  set(mean: number, sd: number, row: Float64Array, own: number, isSigned: boolean): this {
    this.#mean = mean;
    this.#sd = sd;
    this.#isWhole = row[SPREAD.whole] === 1 && mean >= 0 && mean < FEW && sd < FEW_DEVIATION;
    this.#ofZero = NaN;
    if (this.#isWhole && mean > 0 && sd * sd > LEAST_DISPERSION * mean) {
      const dispersion = Math.max(1 + 1e-6, (sd * sd) / mean);
      this.#odds = 1 - 1 / dispersion;
      this.#rate = mean / dispersion;
      this.#ofZero = Math.exp((-mean * Math.log(dispersion)) / (dispersion - 1));
      return this;
    }
    const shape = this.#shape;
    usualShape(isSigned || !(mean > 0) ? 0 : sd / mean, shape);
    const lean = row[SPREAD.lean];
    for (let at = 0, least = -Infinity; at < shape.length; at++) {
      const quantile = shape[at] + own * row[SPREAD.shape + at];
      shape[at] = least = Math.max(least, quantile * lean < 0 ? quantile * (1 - Math.abs(lean)) : quantile);
    }
    return this;
  }

  /** Whether its quantiles are whole numbers. */
  get isWhole(): boolean {
    return this.#isWhole;
  }

  quantile({ probability, score }: Rank): number {
    if (this.#sd === 0) return this.#mean;
    if (Number.isNaN(this.#ofZero)) {
      const value = this.#mean + this.#sd * quantileAt(this.#shape, score);
      return this.#isWhole ? Math.round(value) + 0 : value;
    }
    let count = 0;
    for (
      let chance = this.#ofZero, below = chance;
      below < probability && (chance > 1e-12 || count < this.#mean);
      below += chance
    ) {
      chance *= (this.#rate + count * this.#odds) / ++count;
    }
    return count;
  }
}
