import { salesIn } from '../activity.js';
import type { Series } from '../model.js';
import { type Effect, type Estimate, type Estimates, LEAST_FACTOR, type Sample } from './effect.js';
import { borrowing, type Effects } from './effects.js';
import { DAY_OF_MONTH } from './groupings.js';
import { localRatio } from './local-mean.js';

interface Term {
  readonly effect: Effect;
  readonly estimate: ReturnType<Effect['estimator']>;
  learnt?: Estimate | undefined;
  /** Absent while the effect has no estimate. */
  factors?: Float64Array | undefined;
}

/** The level is averaged over at least this many periods on either side, not counting zeros. */
const LEAST_REACH = 8;

/** Estimates a series' level and effects, each in turn against all the others. It takes `series.values` over. */
export class Backfit {
  readonly values: Float64Array;
  readonly weights: Float64Array;
  readonly level: Float64Array;
  /** How many times today's level each period had, before the steps since. */
  readonly steps: Float64Array;
  /** The product of the steps and all the effects. */
  readonly factors: Float64Array;
  readonly #sample: Sample & { isCautious: boolean };
  readonly #terms: readonly Term[];
  readonly #calendar: readonly Term[];
  readonly #ones: Float64Array;
  readonly #amounts: Float64Array;
  readonly #sizes: Float64Array;

  /** `isKnown` is 0 for the periods to leave out. `lent` are an ancestor's estimates. */
  constructor(effects: Effects, { start, values, regressors }: Series, isKnown: Uint8Array, lent?: Estimates) {
    const n = values.length;
    const seasons = effects.seasons.filter((season) => n >= 2 * season);
    const sales = salesIn(values);
    const reach = Math.max((LEAST_REACH * n) / Math.max(1, sales), 1.5 * (seasons.at(-1) ?? 0));
    // Effects change too, so a period's weight falls by e over some years, or over some dozens of seasons.
    const memory = Math.max(4 * (effects.year?.periods ?? 0), 8 * reach);
    this.values = values;
    this.weights = new Float64Array(n);
    for (let t = n - 1, weight = 1, kept = Math.exp(-1 / memory); t >= 0; t--, weight *= kept)
      this.weights[t] = isKnown[t] * weight;
    [this.level, this.#amounts, this.#sizes] = [0, 1, 2].map(() => new Float64Array(n));
    [this.steps, this.factors, this.#ones] = [0, 1, 2].map(() => new Float64Array(n).fill(1));
    const { weights, level, factors: others } = this;
    this.#sample = { start, values, regressors, weights, level, others, reach, density: sales / n, isCautious: true };

    const termOf = (effect: Effect, given?: Estimate): Term => ({ effect, estimate: effect.estimator(given) });
    this.#calendar = effects.ofCalendar.map((effect) => termOf(effect));
    // One sale has nothing to be compared with.
    this.#terms =
      sales < 2 && !lent
        ? []
        : [
            ...effects.ofRegressors.map((effect) => termOf(effect, lent?.[effect.name])),
            ...(lent ? [termOf(effects.ofAncestor, borrowing(lent))] : []),
            ...effects.ofSeasons.slice(0, seasons.length).map((effect) => termOf(effect)),
            ...this.#calendar,
          ];
  }

  get estimates(): Estimates {
    return Object.fromEntries(this.#terms.flatMap(({ effect, learnt }) => (learnt ? [[effect.name, learnt]] : [])));
  }

  /** A new array of the product of the steps and some of the effects. */
  productOf(effects: readonly Effect[]): Float64Array {
    const product = this.steps.slice();
    for (const { effect, factors } of this.#terms) {
      if (factors && effects.includes(effect)) for (let t = 0; t < product.length; t++) product[t] *= factors[t];
    }
    return product;
  }

  /** The level before the period `to` was `ratio` times that after. */
  addStep(to: number, ratio: number): void {
    for (let t = 0; t < to; t++) {
      this.steps[t] *= ratio;
      this.factors[t] *= ratio;
    }
  }

  /** The first estimates, while accidents may be among the values. The strong effects settle before the rest. */
  begin(): void {
    const strong = this.#terms.filter((term) => !this.#calendar.includes(term) || term.effect.name === DAY_OF_MONTH);
    this.#sweep(strong);
    // Seasons are nearly independent of each other. Any other effect is tangled with them, and takes more turns.
    const isTangled = strong.some(({ effect, learnt }) => learnt && !effect.name.startsWith('season'));
    for (let sweep = 0; isTangled && sweep < 2; sweep++) this.#sweep(strong);
    this.#sweep(this.#terms);
    this.#updateLevel();
  }

  /** The final estimates, from the values and weights as they are now. */
  finish(): void {
    this.#sample.isCautious = false;
    this.#sweep(this.#terms);
    this.#updateLevel();
  }

  #sweep(terms: readonly Term[]): void {
    this.#updateLevel();
    for (const term of terms) {
      const isNew = !term.factors;
      this.#estimate(term);
      if (!isNew || !term.factors) continue;
      // A large effect changes what the level seems to be, and the next effect would make up for that.
      this.#updateLevel();
    }
  }

  #estimate(term: Term): void {
    const { factors } = this;
    const before = term.factors;
    if (before) for (let t = 0; t < factors.length; t++) factors[t] /= before[t];
    term.learnt = term.estimate(this.#sample, before ?? this.#ones);
    const after = (term.factors = term.learnt && (before ?? new Float64Array(factors.length)));
    if (!after) return;
    term.effect.fill(term.learnt!, this.#sample, after);
    for (let t = 0; t < factors.length; t++) factors[t] *= after[t];
  }

  #updateLevel(): void {
    const { values, weights, factors, level } = this;
    const [amounts, sizes] = [this.#amounts, this.#sizes];
    for (let t = 0; t < values.length; t++) {
      const counts = weights[t] > 0 && factors[t] > LEAST_FACTOR;
      amounts[t] = counts ? values[t] : 0;
      sizes[t] = counts ? factors[t] : 0;
    }
    localRatio(amounts, sizes, this.#sample.reach, level);
    for (let t = 0; t < level.length; t++) if (!(level[t] > 0)) level[t] = 0;
  }
}
