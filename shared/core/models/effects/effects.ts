/** All the effects that a series may have under one calendar, and their product. */
import type { ModelContext, Span } from '../model.js';
import { type Cycles, cyclesOf, type Year } from './cycles.js';
import { type Effect, type Estimate, type Estimates, type Sample } from './effect.js';
import { grouped } from './grouped.js';
import { monthGroupings, regressorGroupings, seasonGrouping } from './groupings.js';
import { holidayEffects } from './holidays.js';
import { lengthEffects } from './month-length.js';
import { slopeEffect } from './slope.js';
import { yearEffect } from './year.js';

/** An ancestor's calendar effects, and how strongly a young series follows them. */
interface Borrowed extends Estimate {
  readonly lent: Estimates;
  readonly strength: number;
}

/** How far a young series' strength may be expected to lie from its ancestor's. */
const STRENGTH_SPREAD = 0.4;
/** As in Column. Somebody named a regressor, so it is believed readily. */
const REGRESSOR_DOUBT = 2;

const OWN_PARTS = /^(level|doubt|borrowed|days|holidays|daily|weekly|monthly|yearly|season_\d+)$/;

export class Effects implements Cycles {
  readonly year: Year | undefined;
  readonly seasons: readonly number[];
  readonly ofSeasons: readonly Effect[];
  readonly ofRegressors: readonly Effect[];
  readonly ofCalendar: readonly Effect[];
  /** For a young series. */
  readonly ofAncestor: Effect;

  constructor(context: ModelContext) {
    const { year, seasons } = cyclesOf(context);
    [this.year, this.seasons] = [year, seasons];
    this.ofSeasons = this.seasons.map((season) => grouped(seasonGrouping(context, season)));
    const [season = 1] = this.seasons;
    // A regressor keeps its own name as a part, unless the calendar has one of that name.
    const parts = context.regressors.map((name) => (OWN_PARTS.test(name) ? `regressor_${name}` : name));
    const slopes = parts.map((part, index) =>
      slopeEffect({
        name: `slope ${index}`,
        part,
        season,
        doubt: REGRESSOR_DOUBT,
        valuesOf: ({ regressors }, length) => regressors[index].subarray(0, length),
      }),
    );
    const groupings = parts.flatMap((part, index) => regressorGroupings(index, part, year?.isByDate ? season : 1));
    this.ofRegressors = [...slopes, ...groupings.map(grouped)];
    this.ofCalendar = [
      ...lengthEffects(context),
      ...holidayEffects(context),
      ...monthGroupings(context).map(grouped),
      ...(year ? [yearEffect(context, year)] : []),
    ];
    this.ofAncestor = ancestorEffect([...this.ofSeasons, ...this.ofCalendar]);
  }

  /** In the order in which their parts are shown: the regressors last, as a closure overrules all else. */
  get all(): Effect[] {
    return [this.ofAncestor, ...this.ofSeasons, ...this.ofCalendar, ...this.ofRegressors];
  }
}

/** A new array of the product of those `effects` that have an estimate. */
export function productOf(effects: readonly Effect[], estimates: Estimates, span: Span, length: number): Float64Array {
  const product = new Float64Array(length).fill(1);
  const own = new Float64Array(length);
  for (const effect of effects) {
    if (!(effect.name in estimates)) continue;
    effect.fill(estimates[effect.name], span, own);
    for (let t = 0; t < length; t++) product[t] *= own[t];
  }
  return product;
}

export const borrowing = (lent: Estimates): Borrowed => ({ lent, strength: 1, parameters: 0 });

function ancestorEffect(effects: readonly Effect[]): Effect<Borrowed> {
  /** The series' own periods weaken or strengthen the ancestor's pattern, as far as they can tell. */
  function strengthOn({ values, weights, others }: Sample, pattern: Float64Array): number {
    // Neighbours are compared, since a young series' level is still on the move.
    let [products, squares, total, count] = [0, 0, 0, 0];
    for (let t = 1; t < values.length; t++) {
      if (weights[t] === 0 || weights[t - 1] === 0) continue;
      const contrast = (now: number, before: number): number => (now - before) / (now + before);
      const actual = contrast(values[t] / others[t], values[t - 1] / others[t - 1]);
      if (!(Math.abs(actual) <= 1)) continue;
      const expected = contrast(pattern[t], pattern[t - 1]);
      products += actual * expected;
      squares += expected * expected;
      total += actual * actual;
      count++;
    }
    if (count < 3 || !(squares > 0)) return 1;
    const weight = Math.max(1e-12, total - products ** 2 / squares) / (count - 2) / STRENGTH_SPREAD ** 2;
    const strength = (products + weight) / (squares + weight);
    return strength > 0.85 ? 1 : Math.max(0, strength);
  }

  return {
    name: 'ancestor',
    part: 'borrowed',
    estimator(given) {
      let learnt: Borrowed | undefined;
      return (sample) =>
        given &&
        (learnt ??= {
          ...given,
          strength: strengthOn(sample, productOf(effects, given.lent, sample, sample.values.length)),
        });
    },
    fill({ lent, strength }, span, out) {
      productOf(effects, lent, span, out.length).forEach((factor, t) => (out[t] = 1 - strength + strength * factor));
    },
  };
}
