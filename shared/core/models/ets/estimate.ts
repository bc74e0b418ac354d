import { minimize } from '../../numeric/minimize.js';
import { share, shareCoordinate, shareSlope } from '../../numeric/share.js';
import { type Form, parameterCount, type Smoothing, type State } from './form.js';
import { Likelihood } from './likelihood.js';
import { addPenalty } from './prior.js';

/** Parameters and the state before the first period, in standardized units. */
export type Guess = Readonly<Smoothing> & State;

export interface Estimate extends Guess {
  readonly form: Form;
  /** How many numbers were estimated. */
  readonly parameters: number;
  readonly aicc: number;
}

/** Longer seasons keep the initial states of their decomposition: BFGS costs the square of its size. */
const LONGEST_ESTIMATED_SEASON = 24;
const MARGIN = 1e-4;
const LEAST_PHI = 0.8;
const PHI_RANGE = 0.18;
/** In units of −2 log likelihood, where 2 is the price of one parameter. */
const TOLERANCE = 0.02;

// The optimiser's coordinates. A form uses a prefix, and what it lacks within that has no gradient and never moves.
const [ALPHA, LEVEL, BETA, SLOPE, PHI, GAMMA, INDICES] = [0, 1, 2, 3, 4, 5, 6];

/** The coordinate of `part / whole`, kept off the bounds, where the gradient is zero whatever the data say. */
function coordinate(part: number, whole: number, least: number): number {
  return shareCoordinate(Math.min(Math.max(part / whole || 0, least), 0.95));
}

/** Estimates one form at a time, on the series last loaded. Owns all its scratch space. */
export class Estimator {
  readonly #likelihood: Likelihood;
  readonly #fixed: Partial<Smoothing>;
  readonly #season: number;
  readonly #prior: boolean;
  readonly #leastAlpha: number;
  readonly #alphaRange: number;
  /** A point and its inverse curvatures for each size in use. */
  readonly #buffers: [Float64Array, Float64Array][] = [];
  readonly #gradient: Float64Array;
  #form: Form = { error: 'additive', trend: 'none', seasonal: 'none' };
  #indices: readonly number[] = [];

  constructor(season: number, { alpha, beta, gamma, phi }: Partial<Smoothing>, prior: boolean) {
    this.#prior = prior;
    this.#likelihood = new Likelihood(season);
    this.#fixed = { alpha, beta, gamma, phi };
    this.#season = season;
    this.#leastAlpha = alpha ?? Math.max(beta ?? 0, MARGIN);
    this.#alphaRange = alpha === undefined ? Math.max(0, 1 - Math.max(gamma ?? 0, MARGIN) - this.#leastAlpha) : 0;
    this.#gradient = new Float64Array(INDICES + season);
  }

  load(values: Float64Array): void {
    this.#likelihood.load(values);
  }

  /** Undefined if the form is impossible at `guess`. */
  estimate(form: Form, guess: Guess): Estimate | undefined {
    const likelihood = this.#likelihood;
    const seasonal = form.seasonal !== 'none';
    const states = this.#season <= LONGEST_ESTIMATED_SEASON ? this.#season : 0;
    const size = seasonal ? INDICES + states : form.trend === 'none' ? BETA : GAMMA;
    const [point, inverseCurvature] = (this.#buffers[size] ??= [new Float64Array(size), new Float64Array(size)]);
    this.#form = form;
    this.#indices = guess.indices;
    this.#encode(guess, point);
    if (!Number.isFinite(this.#objective(point, this.#gradient))) return undefined;
    this.#guessCurvature(inverseCurvature);
    minimize(this.#objective, point, { tolerance: TOLERANCE, maxIterations: 60, inverseCurvature });

    this.#decode(point);
    const { alpha, beta, gamma, phi, level, slope } = likelihood;
    const indices = guess.indices.map((_, at) => likelihood.indices[at]);
    const parameters = parameterCount(form, this.#season, this.#fixed);
    const n = likelihood.values.length;
    const aicc = likelihood.evaluate(form) + (2 * (parameters + 1) * n) / (n - parameters - 2);
    return { form, alpha, beta, gamma, phi, level, slope, indices, parameters, aicc };
  }

  #encode(guess: Guess, point: Float64Array): void {
    point[ALPHA] = coordinate(guess.alpha - this.#leastAlpha, this.#alphaRange, 0.02);
    point[LEVEL] = guess.level;
    if (point.length <= BETA) return;
    point[BETA] = coordinate(guess.beta, guess.alpha, 0.005);
    point[SLOPE] = guess.slope;
    point[PHI] = coordinate(guess.phi - LEAST_PHI, PHI_RANGE, 0.05);
    if (point.length <= GAMMA) return;
    point[GAMMA] = coordinate(guess.gamma, 1 - guess.alpha, 0.01);
    for (let at = INDICES; at < point.length; at++) point[at] = guess.indices[at - INDICES];
  }

  #decode(point: Float64Array): void {
    const likelihood = this.#likelihood;
    const fixed = this.#fixed;
    const { trend, seasonal } = this.#form;
    const alpha = this.#leastAlpha + this.#alphaRange * share(point[ALPHA]);
    likelihood.alpha = alpha;
    likelihood.level = point[LEVEL];
    likelihood.beta = trend === 'none' ? 0 : (fixed.beta ?? alpha * share(point[BETA]));
    likelihood.slope = trend === 'none' ? 0 : point[SLOPE];
    likelihood.phi = trend === 'damped' ? (fixed.phi ?? LEAST_PHI + PHI_RANGE * share(point[PHI])) : 1;
    likelihood.gamma = seasonal === 'none' ? 0 : (fixed.gamma ?? (1 - alpha) * share(point[GAMMA]));
    if (point.length === INDICES) likelihood.indices.set(this.#indices);
    for (let at = INDICES; at < point.length; at++) likelihood.indices[at - INDICES] = point[at];
  }

  readonly #objective = (point: Float64Array, gradient: Float64Array): number => {
    this.#decode(point);
    const deviance = this.#likelihood.evaluate(this.#form);
    const penalty = this.#prior ? addPenalty(this.#likelihood, this.#form.trend === 'linear') : 0;
    const { by, byIndices, alpha } = this.#likelihood;
    const fixed = this.#fixed;
    const { trend } = this.#form;
    let byAlpha = by.alpha;
    if (point.length > BETA) {
      const byBeta = trend !== 'none' && fixed.beta === undefined ? by.beta : 0;
      byAlpha += byBeta * share(point[BETA]);
      gradient[BETA] = byBeta * alpha * shareSlope(point[BETA]);
      gradient[SLOPE] = trend === 'none' ? 0 : by.slope;
      gradient[PHI] = trend === 'damped' && fixed.phi === undefined ? by.phi * PHI_RANGE * shareSlope(point[PHI]) : 0;
    }
    if (point.length > GAMMA) {
      const byGamma = fixed.gamma === undefined ? by.gamma : 0;
      byAlpha -= byGamma * share(point[GAMMA]);
      gradient[GAMMA] = byGamma * (1 - alpha) * shareSlope(point[GAMMA]);
      for (let at = INDICES; at < point.length; at++) gradient[at] = byIndices[at - INDICES];
    }
    gradient[ALPHA] = byAlpha * this.#alphaRange * shareSlope(point[ALPHA]);
    gradient[LEVEL] = by.level;
    return deviance + penalty;
  };

  /** Inverse Fisher information at the last evaluation: a state's is the noise over the periods that remember it. */
  #guessCurvature(out: Float64Array): void {
    const { values, squares, alpha, beta, gamma, phi } = this.#likelihood;
    const { error, seasonal } = this.#form;
    const n = values.length;
    const early = Math.min(n, Math.max(8, this.#season));
    let size = 0;
    for (let t = 0; t < early; t++) size += values[t] / early;
    const noise = (squares / (2 * n)) * (error === 'multiplicative' ? size * size : 1);
    const reach = Math.min(1 / alpha, n / 2);
    const memory = Math.min(n, 1 / (2 * (beta * reach + 1 - phi)));
    out[ALPHA] = 0.15 / n;
    out[LEVEL] = noise * (alpha * (2 - alpha) + 1 / n);
    if (out.length <= BETA) return;
    out[BETA] = 0.15 / n;
    out[SLOPE] = noise / (Math.min(reach, 2 * memory) ** 2 * memory);
    out[PHI] = 0.05;
    if (out.length <= GAMMA) return;
    out[GAMMA] = (0.05 * Math.sqrt(this.#season)) / n;
    const indexNoise = seasonal === 'multiplicative' ? noise / (size * size) : noise;
    out.fill(indexNoise * (gamma + this.#season / n), INDICES);
  }
}
