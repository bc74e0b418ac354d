/** How the size of a node's errors follows the size of its forecasts. */

/** A forecast near zero still errs: this share of the mean forecast is added to each. */
const FLOOR_SHARE = 0.05;
/** Counts have a power of ½, and large totals one of 1. These are the log odds of 0, ¼, ½, ¾ and 1 beforehand. */
const PRIOR = [-3, -2, -0.5, 0, 0];
/** Errors come in runs, so each counts for less than one. */
const EVIDENCE = 0.5;

/** The size of an error at a forecast, up to a factor: a power of the forecast, averaged over its likelihood. */
export function scaleOf(errors: Float64Array, forecasts: Float64Array): (forecast: number) => number {
  const n = errors.length;
  let [mean, least] = [0, Infinity];
  for (let t = 0; t < n; t++) {
    mean += forecasts[t] / n;
    least = Math.min(least, forecasts[t]);
  }
  if (!(mean > 0 && least > -mean)) return () => 1;
  const sizeOf = (forecast: number): number => Math.max(0, forecast) / mean + FLOOR_SHARE;

  const sums = new Float64Array(PRIOR.length);
  let logs = 0;
  for (let t = 0, product = 1; t < n; t++) {
    const root = Math.sqrt(Math.sqrt(sizeOf(forecasts[t])));
    for (let at = 0, error = Math.abs(errors[t]); at < sums.length; at++, error /= root) sums[at] += error;
    product *= root;
    if (t % 16 < 15 && t < n - 1) continue;
    logs += Math.log(product);
    product = 1;
  }
  // By Laplace's law, which a spike does not sway.
  const odds = PRIOR.map((prior, at) => prior - EVIDENCE * (n * Math.log(sums[at]) + at * logs));
  const best = Math.max(...odds);
  let [total, power] = [0, 0];
  odds.forEach((value, at) => {
    total += Math.exp(value - best);
    power += (Math.exp(value - best) * at) / 4;
  });
  return (forecast) => sizeOf(forecast) ** (power / total);
}
