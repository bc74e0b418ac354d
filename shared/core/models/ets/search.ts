import { seasonalIndices } from '../decomposition.js';
import { type Estimate, Estimator, type Guess } from './estimate.js';
import {
  type ErrorKind,
  type Form,
  parameterCount,
  type SeasonalKind,
  type Smoothing,
  type TrendKind,
} from './form.js';

/** The forms to choose among, and the parameters that are not to be estimated. */
export interface SearchSpace {
  readonly errors: readonly ErrorKind[];
  /** Simplest first. */
  readonly trends: readonly TrendKind[];
  readonly seasonals: readonly SeasonalKind[];
  readonly season: number;
  readonly fixed: Partial<Smoothing>;
  /** Whether the weights are kept off zero; if not, the estimate is plain maximum likelihood. */
  readonly prior: boolean;
}

/** Periods that a form needs beyond its parameters. */
const SPARE_PERIODS = 6;
const CLOSE_AICC = 1;
/** A start from which a multiplicative form stays positive, for when the usual one does not. */
const CAUTIOUS = { alpha: 0.5, beta: 0, slope: 0 };

/** Returns a function from a standardized series to its form of least AICc, if any suits it. */
export function formSearch(space: SearchSpace): (values: Float64Array) => Estimate | undefined {
  const { errors, trends, seasonals, season, fixed, prior } = space;
  const estimator = new Estimator(season, fixed, prior);

  return (values) => {
    const positive = values.every((value) => value > 0);
    const suits = (form: Form): boolean =>
      (positive || (form.error === 'additive' && form.seasonal !== 'multiplicative')) &&
      (form.seasonal === 'none' || values.length >= 2 * season) &&
      values.length >= parameterCount(form, season, fixed) + SPARE_PERIODS &&
      // An additive error divided by a small seasonal state is unstable, so that pair is fitted only on request.
      (form.error === 'multiplicative' || form.seasonal !== 'multiplicative' || errors.length === 1);

    estimator.load(values);
    const families: { first: Guess; simplest: Estimate }[] = [];
    for (const seasonal of seasonals) {
      let first: Guess | undefined;
      let sibling: Estimate | undefined;
      for (const error of errors) {
        const form = { error, trend: trends[0], seasonal };
        if (!suits(form)) continue;
        first ??= firstGuess(values, seasonal, season);
        const simplest =
          (sibling && estimator.estimate(form, sibling)) ??
          estimator.estimate(form, first) ??
          estimator.estimate(form, { ...first, ...CAUTIOUS });
        if (simplest) families.push({ first, simplest });
        sibling = simplest;
      }
    }
    families.sort((a, b) => a.simplest.aicc - b.simplest.aicc);

    let best = families.at(0)?.simplest;
    let gain = 0;
    for (const { first, simplest } of families) {
      // Trends cost most of the search. They are tried only where the most that one has gained so far could matter.
      if (simplest.aicc - 2 * gain > families[0].simplest.aicc + CLOSE_AICC) break;
      let previous = simplest;
      for (const trend of trends.slice(1)) {
        const form = { ...simplest.form, trend };
        if (!suits(form)) continue;
        const guess = { ...previous, slope: first.slope, beta: first.beta, phi: first.phi };
        const estimate = estimator.estimate(form, guess) ?? estimator.estimate(form, { ...guess, slope: 0 });
        if (!estimate) continue;
        previous = estimate;
        if (!best || estimate.aicc < best.aicc) best = estimate;
        gain = Math.max(gain, simplest.aicc - estimate.aicc);
      }
    }
    return best;
  };
}

/** The search among non-seasonal forms with additive errors, for a series whose seasons were taken out. */
export function plainSearch(trends: readonly TrendKind[], prior: boolean): ReturnType<typeof formSearch> {
  return formSearch({ errors: ['additive'], trends, seasonals: ['none'], season: 1, fixed: {}, prior });
}

function firstGuess(values: Float64Array, seasonal: SeasonalKind, season: number): Guess {
  const indices = seasonal === 'none' ? [] : seasonalIndices(values, season, seasonal === 'multiplicative');
  const width = Math.min(Math.max(season, 4), values.length >> 1);
  const adjustedMean = (from: number): number => {
    let sum = 0;
    for (let t = from; t < from + width; t++) {
      if (seasonal === 'multiplicative') sum += values[t] / indices[t % season];
      else sum += values[t] - (seasonal === 'none' ? 0 : indices[t % season]);
    }
    return sum / width;
  };
  const level = adjustedMean(0);
  const slope = (adjustedMean(values.length - width) - level) / (values.length - width);
  return { alpha: 0.25, beta: 0.005, gamma: 0.03, phi: 0.96, level, slope, indices };
}
