/** A lasting jump of the level, as when a contract is won or a unit of measure changes. */
import { quantileOf } from '../../numeric/order-statistics.js';
import { BELIEVED_PERIODS } from './accidents.js';

export interface Step {
  /** The first period after it. */
  readonly to: number;
  /** The level before, as a multiple of that after. */
  readonly ratio: number;
}

/** On a log scale, this share of a step comes at once, and lies clear between the values before and those after. */
const CLEAR_SHARE = 0.6;
/** The periods on either side that give the two levels. */
const LEVEL_PERIODS = 12;

/** The place that best divides the values into two levels, by the squares that it explains. */
function bestDivide(values: Float64Array): number {
  const n = values.length;
  let [mean, best, most] = [0, 0, 0];
  for (let t = 0; t < n; t++) mean += values[t] / n;
  for (let to = 1, excess = 0; to <= n - BELIEVED_PERIODS; to++) {
    excess += values[to - 1] - mean;
    const explained = (excess * excess) / (to * (n - to));
    if (explained <= most || to < BELIEVED_PERIODS) continue;
    best = to;
    most = explained;
  }
  return best;
}

/** The series' one step, if it is by at least `leastRatio`, and neither level is seen on the other side within `span`. */
export function stepOf(values: Float64Array, span: number, leastRatio: number): Step | undefined {
  const to = bestDivide(values);
  const levelOf = (from: number, end: number): number => quantileOf(values.slice(Math.max(0, from), end), 0.5);
  const [before, after] = [levelOf(to - LEVEL_PERIODS, to), levelOf(to, to + LEVEL_PERIODS)];
  const size = Math.log(before / after);
  const jump = Math.log(values[to - 1] / values[to]);
  if (!(Math.abs(size) > Math.log(leastRatio) && Math.abs(size) < Infinity && jump / size > CLEAR_SHARE))
    return undefined;

  const [from, end] = [Math.max(0, to - span), Math.min(values.length, to + span)];
  let strays = 0;
  for (let t = from; t < end; t++) {
    const distance = t < to ? Math.log(values[t] / after) : Math.log(before / values[t]);
    // A zero is a closed day, at either level.
    if (values[t] > 0 && distance / size < CLEAR_SHARE) strays++;
  }
  return strays <= Math.min(to - from, end - to) / 5 ? { to, ratio: before / after } : undefined;
}
