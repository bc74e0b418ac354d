/** The effect of a number that is known for each period: a promotion's flag, a price, a month's working days. */
import { modulo } from '../../calendar/civil.js';
import { isCategory } from '../categories.js';
import type { Span } from '../model.js';
import { CLOSED, type Effect, type Estimate, LEAST_FACTOR, type Sample } from './effect.js';
import { localRatio } from './local-mean.js';
import { periodTable } from './period-table.js';

/**
 * A `share` lies from 0 to 1: a flag, or the mean of the flags of a node's leaves, whose effects add. A positive
 * `amount`, such as a price, has an elasticity. Any other `number` multiplies by as much for each unit.
 */
type Kind = 'share' | 'amount' | 'number';

export interface Slope extends Estimate {
  readonly kind: Kind;
  readonly slope: number;
  /** The mean, on the kind's scale. */
  readonly centre: number;
  readonly least: number;
  readonly most: number;
  /** What stands for an unknown value, by the period's place in the season. */
  readonly usual: readonly number[];
}

export interface Column {
  readonly name: string;
  readonly part: string;
  /** The shortest season, or 1. */
  readonly season: number;
  /** The square of the standard score from which a slope is believed at all. */
  readonly doubt: number;
  /** With fewer periods it is not tried. */
  readonly leastPeriods?: number;
  /** Whether each period must be foretold by the others, so that one accident cannot set the slope. */
  readonly mustRecur?: boolean;
  readonly valuesOf: (span: Span, length: number) => Float64Array;
}

/** A number that follows from the calendar. Nobody named it, so it is believed less readily, and only after three years. */
export function calendarSlope(name: string, part: string, season: number, valueAt: (period: number) => number): Effect {
  const table = periodTable(valueAt);
  const valuesOf = ({ start }: Span, length: number): Float64Array => table(start, length);
  return slopeEffect({ name, part, season, doubt: 4, leastPeriods: 3 * season, mustRecur: true, valuesOf });
}

/** The most that one step may change a logarithm at the end of the range, and that a slope may in all. */
const [MOST_STEP, MOST_CHANGE] = [1.5, 4];
const USUAL_CYCLES = 8;

export function slopeEffect(given: Column): Effect<Slope> {
  const { name, part, season, leastPeriods = 0, valuesOf } = given;
  return {
    name,
    part,
    estimator(lent) {
      let prepared: { shape: Slope; unusual: Float64Array; isClosure: boolean } | undefined | null;
      let slope = 0;
      return (sample, own) => {
        if (sample.values.length < leastPeriods) return undefined;
        if (prepared === undefined) {
          const column = valuesOf(sample, sample.values.length);
          const shape = shapeOf(column, sample.start, season, lent);
          const closure = shape && closingSlope(shape, column, sample);
          prepared = !shape
            ? null
            : {
                shape: closure === undefined ? shape : { ...shape, slope: closure },
                unusual: unusualPart(shape, column, sample, season),
                isClosure: closure !== undefined,
              };
        }
        if (!prepared) return undefined;
        const { shape, unusual, isClosure } = prepared;
        const learnt = isClosure ? shape : improved(shape, slope, unusual, sample, own, given);
        slope = learnt.slope;
        return slope === 0 ? undefined : learnt;
      };
    },
    fill(learnt, span, out) {
      const column = valuesOf(span, out.length);
      const { usual } = learnt;
      for (let t = 0, last = NaN, factor = 1; t < out.length; t++) {
        const value = Number.isNaN(column[t]) ? usual[modulo(span.start + t, usual.length)] : column[t];
        if (value !== last) factor = factorAt(learnt, (last = value));
        out[t] = factor;
      }
    },
    neutral: (learnt) =>
      learnt.kind === 'share' ? Math.max(LEAST_FACTOR, factorAt(learnt, Math.round(learnt.centre))) : 1,
  };
}

/** `value`, but no further outside the past than the past was wide. A slope says nothing about what lies beyond. */
export function withinReach({ least, most }: Pick<Slope, 'least' | 'most'>, value: number): number {
  const width = most - least;
  return Math.min(most + width, Math.max(least > 0 ? (least * least) / most : least - width, value));
}

const scaled = (kind: Kind, value: number): number => (kind === 'amount' ? Math.log(value) : value);

function factorAt(learnt: Slope, value: number): number {
  const { kind, slope, centre, least, most } = learnt;
  if (kind === 'share') return Math.max(CLOSED, 1 + slope * (Math.min(value, least === most ? 1 : 2 * most) - centre));
  const within = Math.min(most, Math.max(least, value));
  // Beyond the past, the effect goes on at half its rate.
  return Math.exp(slope * ((scaled(kind, within) + scaled(kind, withinReach(learnt, value))) / 2 - centre));
}

/** The column's kind and range, with the ancestor's slope if there is one. Undefined if it has no numbers. */
function shapeOf(column: Float64Array, start: number, season: number, lent: Slope | undefined): Slope | undefined {
  let [least, most, count, latest] = [Infinity, -Infinity, 0, NaN];
  for (const value of column) {
    if (Number.isNaN(value)) continue;
    least = Math.min(least, value);
    most = Math.max(most, value);
    latest = value;
    count++;
  }
  if (count === 0 || isCategory(most)) return undefined;
  const isShare = least >= 0 && most <= 1 && (least === 0 || most === 1);
  const kind = isShare ? 'share' : least > 0 ? 'amount' : 'number';
  let centre = 0;
  for (const value of column) if (!Number.isNaN(value)) centre += scaled(kind, value) / count;

  const usual = Array.from({ length: isShare ? season : 1 }, (_, place) => {
    let [sum, taken] = [0, 0];
    let t = column.length - 1 - modulo(start + column.length - 1 - place, season);
    for (; isShare && t >= 0 && taken < USUAL_CYCLES; t -= season) {
      if (Number.isNaN(column[t])) continue;
      sum += column[t];
      taken++;
    }
    return taken > 0 ? sum / taken : latest;
  });
  const inherited = lent?.kind !== kind ? 0 : isShare ? lent.slope / Math.max(0.1, factorAt(lent, centre)) : lent.slope;
  return { kind, slope: inherited, centre, least, most, usual, parameters: 1 };
}

/** The slope at which one end of a flag gives zero, if the series always was zero there, and that is no chance. */
function closingSlope({ kind, centre }: Slope, column: Float64Array, { values, weights }: Sample): number | undefined {
  for (const end of kind === 'share' ? [0, 1] : []) {
    let [closed, open, zeros] = [0, 0, 0];
    for (let t = 0; t < values.length && closed >= 0; t++) {
      if (weights[t] === 0 || Number.isNaN(column[t])) continue;
      if (column[t] === end) closed = values[t] === 0 ? closed + 1 : -1;
      else {
        open++;
        zeros += Number(values[t] === 0);
      }
    }
    if (closed > 0 && ((zeros + 0.5) / (open + 1)) ** closed < 0.01 && 2 * zeros < open) return 1 / (centre - end);
  }
  return undefined;
}

/** The column less what the level and the season could explain as well: only the rest can show its effect. */
function unusualPart({ kind }: Slope, column: Float64Array, sample: Sample, season: number): Float64Array {
  const { weights, level, others, reach } = sample;
  const n = column.length;
  const [part, sizes, amounts, local] = [0, 1, 2, 3].map(() => new Float64Array(n));
  if (n >= 2 * season && column.every((value, t) => t < season || value === column[t - season])) return part;
  for (let t = 0; t < n; t++) {
    if (Number.isNaN(column[t])) continue;
    sizes[t] = weights[t] * level[t] * others[t];
    part[t] = scaled(kind, column[t]);
    amounts[t] = sizes[t] * part[t];
  }
  localRatio(amounts, sizes, reach, local);
  for (let t = 0; t < n; t++) part[t] = sizes[t] > 0 ? part[t] - local[t] : 0;
  for (let place = 0; place < season && n >= 2 * season; place++) {
    let [sum, size] = [0, 0];
    for (let t = place; t < n; t += season) {
      sum += sizes[t] * part[t];
      size += sizes[t];
    }
    for (let t = place; t < n; t += season) if (sizes[t] > 0) part[t] -= sum / size;
  }
  return part;
}

/** One step of Newton's method from `slope`, shrunk toward the shape's own by how much blocks of periods disagree. */
function improved(
  shape: Slope,
  slope: number,
  unusual: Float64Array,
  sample: Sample,
  own: Float64Array,
  { season, doubt, mustRecur }: Column,
): Slope {
  const block = mustRecur ? 1 : Math.max(season, 4);
  const { values, weights, level, others } = sample;
  const { kind, centre, least, most, slope: prior } = shape;
  const blocks: number[] = [];
  let [score, curvature, spread, squares, size] = [0, 0, 0, 0, 0];
  for (let t = 0; t < values.length; t++) {
    const expected = level[t] * others[t] * own[t];
    const leverage = weights[t] * unusual[t] * unusual[t] * (kind === 'share' ? level[t] * others[t] : expected);
    score += weights[t] * unusual[t] * (values[t] - expected);
    curvature += leverage;
    spread += weights[t] * leverage;
    squares += weights[t] * (values[t] - expected) ** 2;
    size += weights[t] * expected;
    if ((t + 1) % block === 0 || t + 1 === values.length) blocks.push(score, curvature);
  }
  const width = Math.max(scaled(kind, most) - centre, centre - scaled(kind, least));
  if (!(curvature > 1e-9 * size * width * width && most - least > 1e-9 * Math.abs(most))) return shape;

  const step = score / curvature;
  let scatter = 0;
  for (let at = 0; at < blocks.length; at += 2) {
    const leverage = blocks[at + 1] - (blocks[at - 1] ?? 0);
    const residual = blocks[at] - (blocks[at - 2] ?? 0) - step * leverage;
    scatter += (mustRecur ? residual / Math.max(1e-9, 1 - leverage / curvature) : residual) ** 2;
  }
  const noise = Math.max(0, squares / size - (step * score) / size);
  const variance = Math.max(scatter, noise * spread) / curvature ** 2;
  const bounded = (value: number, bound: number): number => Math.max(-bound, Math.min(bound, value));
  const found =
    kind === 'share' ? slope + step : bounded(slope + bounded(step, MOST_STEP / width), MOST_CHANGE / width);
  const kept = 1 - ((doubt * variance) / (found - prior) ** 2) ** 2;
  const shrunk = kept > 0 ? prior + kept * (found - prior) : prior;
  if (kind !== 'share') return { ...shape, slope: shrunk };
  return { ...shape, slope: Math.max(-1 / (most - centre), Math.min(1 / (centre - least), shrunk)) };
}
