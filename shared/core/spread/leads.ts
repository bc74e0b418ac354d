/**
 * How errors grow with the lead. A smoother's error so many periods ahead is Σ ψⱼ·eₜ₋ⱼ over its one-step errors e, so
 * these sums are the errors that it would have made from every past origin. They hold what theory leaves out: runs of
 * errors after a change of trend.
 */
import { valueAt } from '../numeric/order-statistics.js';

/** One-step errors, whose mean square under the weights is 1. */
export interface StandardErrors {
  readonly errors: Float64Array;
  readonly weights: Float64Array;
}

/** The measured variance counts half when the errors span this many leads. */
const HALF_BELIEVED = 2;
/** A lead is measured only if the errors span this many. */
const LEAST_SPANS = 3;

/** How long the persistence must be for a horizon. Leads are measured at powers of two. */
export const leadsFor = (horizon: number): number =>
  Math.max(2, horizon, Math.min(64, 2 ** Math.ceil(Math.log2(horizon))));

/** For each of `horizon` leads, the variance of Σ responseⱼ·eₜ₋ⱼ. */
export function varianceByLead(
  { errors, weights }: StandardErrors,
  response: Float64Array,
  horizon: number,
): Float64Array {
  const n = errors.length;
  const variances = new Float64Array(response.length);
  for (let step = 0, sum = 0; step < response.length; step++) variances[step] = sum += response[step] ** 2;

  const logRatios = [0];
  for (let lead = 2; lead <= Math.min(response.length, 64, n / LEAST_SPANS); lead *= 2) {
    let [squares, total] = [0, 0];
    // Neighbouring origins share most of their errors.
    for (let t = n - 1, stride = Math.ceil(lead / 4); t >= lead - 1; t -= stride) {
      let error = 0;
      for (let step = 0; step < lead; step++) error += response[step] * errors[t - step];
      squares += weights[t - (lead >> 1)] * error * error;
      total += weights[t - (lead >> 1)];
    }
    const believed = n / (n + HALF_BELIEVED * lead);
    logRatios.push(Math.log(1 + believed * (squares / total / variances[lead - 1] - 1)));
  }
  return variances.slice(0, horizon).map((variance, step) => {
    const place = Math.min(Math.log2(step + 1), logRatios.length - 1);
    return variance * Math.exp(valueAt(logRatios, place));
  });
}
