import { quantileOf } from '../../numeric/order-statistics.js';
import { leastSquaresSlope } from '../decomposition.js';
import { fade } from './combination.js';

/** The series is cut into about this many stretches. */
const STRETCHES = 8;
/** How many times the typical change between stretches the slope may be. */
const MOST_RATIO = 2.5;
/** The latest third of the series is cut into this many stretches. */
const LATEST_STRETCHES = 6;
/** Their mean change, in deviations of the changes, from which it begins to count, and from which it counts alone. */
const [STEADY, VERY_STEADY] = [2, 3];
/** Models drift by half a slope. So steady a trend lasts better: three quarters of it are carried on. */
const STEADY_GAIN = 1.5;

/**
 * The least-squares slope, as far as it is also the series' habit. One step or one early spike tilts a line, but changes
 * few of the differences between one stretch and the next. A fall is taken as a share of the level, which it cannot pass.
 */
function habitualSlope(values: Float64Array): number {
  const n = values.length;
  const width = Math.max(1, Math.floor(n / STRETCHES));
  const sums = new Float64Array(n + 1);
  for (let t = 0; t < n; t++) sums[t + 1] = sums[t] + values[t];
  const meanFrom = (from: number): number => (sums[from + width] - sums[from]) / width;

  const stride = Math.max(1, width >> 2);
  const changes = Float64Array.from({ length: Math.floor((n - 2 * width) / stride) + 1 }, (_, at) => {
    const from = n - 2 * width - at * stride;
    return (meanFrom(from + width) - meanFrom(from)) / width;
  });
  const slope = leastSquaresSlope(values);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantileOf(changes, share));
  const habit = (low + 2 * middle + high) / 4;
  const kept = Math.max(0, Math.min(1, (MOST_RATIO * habit) / slope || 0));
  const remaining = meanFrom(n - width) / (sums[n] / n);
  return slope * kept * (slope < 0 && sums[n] > 0 ? Math.max(0, Math.min(1, remaining)) : 1);
}

/** The habitual slope, unless the series has lately moved very steadily. An old recession then says little. */
export function steadySlope(values: Float64Array): number {
  const slope = habitualSlope(values);
  const width = Math.floor(values.length / 3 / LATEST_STRETCHES);
  if (width < 2) return slope;
  const changes = new Float64Array(LATEST_STRETCHES - 1);
  for (let back = 0; back < changes.length * width; back++) {
    const t = values.length - 1 - back;
    changes[Math.floor(back / width)] += (values[t] - values[t - width]) / width ** 2;
  }
  const mean = changes.reduce((sum, change) => sum + change) / changes.length;
  const variance = changes.reduce((sum, change) => sum + (change - mean) ** 2, 0) / (changes.length - 1);
  const weight = 1 - fade(Math.abs(mean) / Math.sqrt(variance) || 0, [STEADY, VERY_STEADY]);
  return (1 - weight) * slope + weight * STEADY_GAIN * mean;
}
