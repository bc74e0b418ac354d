/** Tells running totals from growth. */

const LEAST_TIMES = 12;
const MOST_TIMES = 100_000;
/** The share of periods in which a running total must rise. */
const RISING_SHARE = 0.7;
/** A correction takes off less than this share, and comes in fewer than this share of the periods. */
const CORRECTION = 0.05;
/** A running total begins with about one period's amount: no more than this many times its first rises. */
const MOST_FIRST_VALUE = 3;
/** Runs between restarts, such as months of days, differ in length by up to this share. */
const RUN_DEVIATION = 0.15;
const RUNNING_NAME = /cumul|kumul|(^|[^a-z])(cum|[ymq]td)($|[^a-z])|running|to.date|odometer|meter.reading/i;

/**
 * Running totals rise, and fall only to begin again, as a year's do. Unless the column's `name` says what they are, they
 * must begin near zero too. `sums` has an entry for each of `times`, which may be NaN.
 */
export function areRunningTotals(times: Float64Array, sums: Float64Array, name: string): boolean {
  if (times.length > MOST_TIMES) return false;
  const order = [...times.keys()].filter((code) => !Number.isNaN(sums[code])).sort((a, b) => times[a] - times[b]);
  if (order.length < LEAST_TIMES) return false;
  const runs = [[sums[order[0]]]];
  let [rises, corrections] = [0, 0];
  for (const code of order.slice(1)) {
    const [sum, before] = [sums[code], runs.at(-1)!.at(-1)!];
    if (sum < before / 2) runs.push([]);
    else if (sum < (1 - CORRECTION) * before) return false;
    else if (sum < before) corrections++;
    else if (sum > before) rises++;
    runs.at(-1)!.push(sum);
  }
  if (rises < RISING_SHARE * order.length || corrections > CORRECTION * order.length) return false;
  if (RUNNING_NAME.test(name)) return true;

  // The first run may have begun before the data, and the last may go on after them.
  const whole = runs.slice(1, -1);
  const isAlike = ({ length }: number[]): boolean =>
    length >= 4 && Math.abs(length - whole[0].length) <= RUN_DEVIATION * length;
  return whole.every(isAlike) && runs.slice(runs.length > 1 ? 1 : 0).every(beginsNearZero);
}

function beginsNearZero(run: readonly number[]): boolean {
  const steps = Math.floor(run.length / 2);
  return run[0] >= 0 && run[0] * steps <= MOST_FIRST_VALUE * (run[steps] - run[0]);
}
