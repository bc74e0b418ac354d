/**
 * Sums in double-double: a total is the unevaluated pair `high + low`. While the addends span fewer than about 15
 * orders of magnitude no bit is lost, so the rounded total does not depend on the order or grouping of the additions.
 * That is what lets shards, threads and batch agree to the last bit.
 */

/** The part of `a + b` that its rounded value `sum` leaves out (Knuth's two-sum). */
export function roundingError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** Adds `values[from..to)` into the same positions of the running totals, in place. */
export function addExactly(
  high: Float64Array,
  low: Float64Array,
  values: Float64Array,
  from: number,
  to: number,
): void {
  for (let at = from; at < to; at++) {
    const sum = high[at] + values[at];
    low[at] += roundingError(high[at], values[at], sum);
    high[at] = sum;
  }
}
