import { minimize } from '../../numeric/minimize.js';
import { share } from '../../numeric/share.js';
import { leastSquaresSlope } from '../seasonality.js';
import { shrunkenSeasons } from '../shrunken-season.js';
import { filter, type MultistepState, type Track } from './recursion.js';

export interface MultistepEstimate {
  /** Before the first period, in standardized units. */
  readonly state: MultistepState;
  /** The longest lead that was fitted, and how many times the mean square of one step its errors had. */
  readonly lead: number;
  readonly growth: number;
}

/** The longest lead of a series with no season. */
const USUAL_LEAD = 6;
const MOST_GAMMA = 0.5;
const MOST_RHO = 0.99;
const NUDGE = 1e-6;

/**
 * Minimises the errors one period, half a season and a whole season ahead, all at once. One-step errors alone reward
 * a level that chases every passing movement; here the deviation takes those, and the level is free to be steady.
 */
export function estimateMultistep(values: Float64Array, seasons: readonly number[]): MultistepEstimate {
  const n = values.length;
  const { scaling, cycles, plain } = shrunkenSeasons(values, seasons);
  // Half the slope, as in the Theta method: past trends persist only in part.
  const drift = leastSquaresSlope(plain) / 2;
  const lead = Math.max(1, Math.min(seasons[0] ?? USUAL_LEAD, n >> 2));
  const leads = [...new Set([1, Math.ceil(lead / 2), lead])];
  const track: Track = { levels: new Float64Array(n), errors: new Float64Array(n), indices: new Float64Array(n) };
  const fitted = new Float64Array(n);
  const meanSquares = leads.map(() => 0.5);

  const stateAt = (point: Float64Array): MultistepState => {
    const alpha = share(point[0]);
    const gammas = cycles.map((_, at) => MOST_GAMMA * share(point[2 + at]));
    const level = backcast(plain, alpha, drift);
    return { scaling, alpha, rho: MOST_RHO * share(point[1]), gammas, drift, level, deviation: 0, cycles };
  };
  const loss = (point: Float64Array): number => {
    const state = stateAt(point);
    filter(state, values, fitted, track);
    let product = 1;
    for (let at = 0; at < leads.length; at++) product *= meanSquares[at] = meanSquareAhead(state, track, leads[at]);
    return (n * Math.log(product)) / leads.length;
  };

  const point = Float64Array.of(0.15, 0.35, ...cycles.map(() => 0.15));
  const objective = (at: Float64Array, gradient: Float64Array): number => {
    const value = loss(at);
    for (let i = 0; i < at.length; i++) {
      const kept = at[i];
      at[i] += NUDGE;
      gradient[i] = (loss(at) - value) / NUDGE;
      at[i] = kept;
    }
    return value;
  };
  const inverseCurvature = point.map((_, at) => (at === 1 ? 1 : 0.15) / n);
  minimize(objective, point, { tolerance: n / 2000, maxIterations: 12, maxStep: 0.2, inverseCurvature });
  loss(point);
  return { state: stateAt(point), lead, growth: meanSquares[leads.length - 1] / meanSquares[0] };
}

/** The level before the first period: the same smoothing, run backwards. */
function backcast(plain: Float64Array, alpha: number, drift: number): number {
  let sum = 0;
  let total = 0;
  for (let t = 0, weight = 1; t < plain.length && weight > 1e-9; t++, weight *= 1 - alpha) {
    sum += weight * (plain[t] - drift * t);
    total += weight;
  }
  return sum / total;
}

/** Within one season, a period's index is known `lead` periods before, so its error then follows from the track. */
function meanSquareAhead({ scaling, rho, drift }: MultistepState, track: Track, lead: number): number {
  const { levels, errors, indices } = track;
  const remaining = rho ** lead;
  const drifted = (lead - 1) * drift;
  let squares = 0;
  for (let t = lead; t < errors.length; t++) {
    const error = errors[t] + levels[t] - levels[t - lead + 1] - drifted - remaining * errors[t - lead];
    squares += scaling ? error * error * indices[t] * indices[t] : error * error;
  }
  return squares / (errors.length - lead) + 1e-14;
}
