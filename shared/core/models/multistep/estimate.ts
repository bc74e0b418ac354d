import { minimize } from '../../numeric/minimize.js';
import { share } from '../../numeric/share.js';
import { isMostlyZero } from '../activity.js';
import { levelPenalty } from '../ets/prior.js';
import { shrunkenSeasons } from '../shrunken-season.js';
import { type MultistepState, Track } from './recursion.js';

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
/** The weights are estimated on the latest periods only, once there are this many and this many of the longest cycle. */
const ENOUGH_PERIODS = 1024;
const ENOUGH_CYCLES = 8;
const NUDGE = 1e-6;

// The optimiser's coordinates. ρ is first, so that its nudge can use the track of the point itself.
const [RHO, ALPHA, GAMMAS] = [0, 1, 2];

/**
 * Minimises the errors one period, half a season and a whole season ahead, all at once. One-step errors alone reward
 * a level that chases every passing movement; here the deviation takes those, and the level is free to be steady.
 */
export function estimateMultistep(
  values: Float64Array,
  seasons: readonly number[],
  slopeOf: (plain: Float64Array) => number,
): MultistepEstimate {
  // An index that multiplies is lowered by each zero in full, and raised by a sale only up to a cap.
  const { scaling, cycles, plain } = shrunkenSeasons(values, seasons, !isMostlyZero(values));
  // Half the slope, as in the Theta method: past trends persist only in part.
  const drift = slopeOf(plain) / 2;
  const stateAt = (point: Float64Array, from: number, indices: number[][]): MultistepState => {
    const alpha = share(point[ALPHA]);
    const gammas = cycles.map((_, at) => MOST_GAMMA * share(point[GAMMAS + at]));
    const level = backcast(plain, from, alpha, drift);
    return { scaling, alpha, rho: MOST_RHO * share(point[RHO]), gammas, drift, level, deviation: 0, cycles: indices };
  };

  const n = Math.min(values.length, Math.max(ENOUGH_PERIODS, ENOUGH_CYCLES * (seasons.at(-1) ?? 0)));
  const from = values.length - n;
  const turned = cycles.map((cycle) => cycle.map((_, at) => cycle[(from + at) % cycle.length]));
  const track = new Track(values.subarray(from), { cycles });
  const lead = Math.min(seasons[0] ?? USUAL_LEAD, n >> 2);
  const leads = [...new Set([1, Math.ceil(lead / 2), lead])];
  const loss = (point: Float64Array, rerun: boolean): number => {
    const state = stateAt(point, from, turned);
    if (rerun) track.run(state);
    let product = 1;
    for (const ahead of leads) product *= meanSquareAhead(state, track, ahead);
    return (n * Math.log(product)) / leads.length + levelPenalty(state.alpha, n);
  };
  const objective = (point: Float64Array, gradient: Float64Array): number => {
    const value = loss(point, true);
    for (let at = 0; at < point.length; at++) {
      const kept = point[at];
      point[at] += NUDGE;
      gradient[at] = (loss(point, at !== RHO) - value) / NUDGE;
      point[at] = kept;
    }
    return value;
  };

  const point = Float64Array.of(0.35, 0.15, ...cycles.map(() => 0.15));
  const inverseCurvature = point.map((_, at) => (at === RHO ? 1 : 0.15) / n);
  minimize(objective, point, { tolerance: Math.max(0.1, n / 1000), maxIterations: 12, maxStep: 0.2, inverseCurvature });
  const best = stateAt(point, from, turned);
  track.run(best);
  const growth = meanSquareAhead(best, track, lead) / meanSquareAhead(best, track, 1);
  return { state: stateAt(point, 0, cycles), lead, growth };
}

/** The level at the period `from`: the same smoothing, run backwards. */
function backcast(plain: Float64Array, from: number, alpha: number, drift: number): number {
  let sum = 0;
  let total = 0;
  for (let t = 0, weight = 1; from + t < plain.length && weight > 1e-9; t++, weight *= 1 - alpha) {
    sum += weight * (plain[from + t] - drift * t);
    total += weight;
  }
  return sum / total;
}

/** Within one season, a period's index is known `lead` periods before, so its error then follows from the track. */
function meanSquareAhead({ scaling, rho, drift }: MultistepState, track: Track, lead: number): number {
  const { levels, deviations, indices } = track;
  const remaining = rho ** lead;
  const drifted = (lead - 1) * drift;
  let squares = 0;
  for (let t = lead; t < deviations.length; t++) {
    const error = deviations[t] + levels[t] - levels[t - lead + 1] - drifted - remaining * deviations[t - lead];
    squares += scaling ? error * error * indices[t] * indices[t] : error * error;
  }
  return squares / (deviations.length - lead) + 1e-14;
}
