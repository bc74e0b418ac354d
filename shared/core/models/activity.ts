/** The shortest run of zeros that can mean that a series had not begun, or has stopped. */
const LEAST_IDLE_PERIODS = 12;

/**
 * The periods from a series' launch up to its end. Zeros at either end count as outside it when they last a season,
 * and three times as long as any pause within: an intermittent series is neither new nor gone.
 */
export function activePeriods(values: Float64Array, season: number): { from: number; to: number } {
  let from = 0;
  let to = values.length;
  while (from < to && values[from] === 0) from++;
  while (to > from && values[to - 1] === 0) to--;
  let least = Math.max(LEAST_IDLE_PERIODS, season);
  if (Math.max(from, values.length - to) >= least) {
    for (let t = from, pause = 0; t < to; t++) {
      pause = values[t] === 0 ? pause + 1 : 0;
      least = Math.max(least, 3 * pause);
    }
  }
  return { from: from >= least ? from : 0, to: values.length - to >= least ? to : values.length };
}

/** How many values are not zero. */
export function salesIn(values: Float64Array): number {
  let sales = 0;
  for (let t = 0; t < values.length; t++) if (values[t] !== 0) sales++;
  return sales;
}

export function isMostlyZero(values: Float64Array): boolean {
  return salesIn(values) < values.length / 2;
}
