import { normalQuantile } from '../numeric/normal.js';

/** Forecasts as they were published: nodes × `horizon`, a node's row after another's. */
export interface PublishedForecast {
  readonly horizon: number;
  readonly forecast: Float64Array;
  /** The widest interval, with its coverage in percent. */
  readonly interval: { readonly coverage: number; readonly low: Float64Array; readonly high: Float64Array } | undefined;
}

/** A node with fewer actuals than this has no error spread worth trusting. */
const LEAST_HISTORY = 8;
/** A series with this share of zeros is intermittent. */
const INTERMITTENT_ZEROS = 0.25;
/** However well a series has been forecast, a miss of this share of the forecast counts as one deviation at most. */
const LEAST_RELATIVE_SPREAD = 0.01;

/**
 * Returns a function that says how many standard deviations an actual lies from the forecast at index `at`, signed; 0
 * where that cannot be judged. `earlier` are the node's actuals before it. The normal law is a poor guide for counts
 * and for intermittent demand, so the deviation is floored at one unit and at a usual sale: otherwise most of a large
 * hierarchy's alerts would be for items that sold three instead of none.
 */
export function surpriseOf({
  forecast,
  interval,
}: PublishedForecast): (at: number, actual: number, earlier: Float64Array) => number {
  if (!interval) return () => 0;
  const z = normalQuantile(0.5 + interval.coverage / 200);
  return (at, actual, earlier) => {
    const [low, high] = [interval.low[at], interval.high[at]];
    if (!(actual < low || actual > high)) return 0;
    const known = earlier.filter(Number.isFinite);
    if (known.length < LEAST_HISTORY) return 0;
    const sales = known.filter((value) => value !== 0);
    const isIntermittent = sales.length > 0 && sales.length <= known.length * (1 - INTERMITTENT_ZEROS);
    const spread = Math.max(
      // Each side has its own width, as a positive series may double more easily than it halves.
      (actual > high
        ? high - forecast[at]
        : low === 0
          ? Math.max(forecast[at], high - forecast[at])
          : forecast[at] - low) / z,
      LEAST_RELATIVE_SPREAD * Math.abs(forecast[at]),
      known.every(Number.isInteger) ? 1 : 0,
      isIntermittent ? Math.sqrt(sales.reduce((sum, value) => sum + value * value, 0) / sales.length) : 0,
    );
    return spread > 0 ? (actual - forecast[at]) / spread : 0;
  };
}
