import { TreecastError } from '../errors.js';

/** A forecast from the past: it sees the periods up to `origin`, and is scored on the `horizon` after. */
export interface Fold {
  /** Its place among the folds, oldest first, from 0. */
  readonly index: number;
  readonly origin: number;
  readonly horizon: number;
}

/** In periods, but for `folds`. */
export interface FoldRules {
  /** The most folds. */
  readonly folds: number;
  readonly foldHorizon: number;
  readonly foldStep: number;
  readonly minTrain: number;
  readonly testHorizon: number;
}

/**
 * The latest folds that fit into the periods `first` to `last`. The newest ends where the test horizon begins. If none
 * fits, the error names settings that do, for errors that are scaled at the lag `scaleSeason`.
 */
export function rollingFolds(first: number, last: number, rules: FoldRules, scaleSeason = 1): Fold[] {
  const { foldHorizon, foldStep, minTrain, testHorizon } = rules;
  const newest = last - testHorizon - foldHorizon;
  const count = Math.min(rules.folds, Math.floor((newest - first + 1 - minTrain) / foldStep) + 1);
  if (count < 1) {
    const parts = `minTrain ${minTrain}, foldHorizon ${foldHorizon} and testHorizon ${testHorizon}`;
    throw new TreecastError(
      'BAD_SETTING',
      `One fold needs ${minTrain + foldHorizon + testHorizon} periods (${parts}), and the data span ` +
        `${last - first + 1}. ${remedyFor(last - first + 1, rules, scaleSeason)}`,
    );
  }
  return Array.from({ length: count }, (_, index) => ({
    index,
    origin: newest - (count - 1 - index) * foldStep,
    horizon: foldHorizon,
  }));
}

/** The longest horizon that leaves two thirds of `span` periods to train on, shared by a fold and perhaps a test. */
export const shortHorizon = (span: number, hasTest: boolean): number =>
  Math.max(1, Math.floor(span / (hasTest ? 6 : 3)));

function remedyFor(span: number, rules: FoldRules, scaleSeason: number): string {
  const most = shortHorizon(span, rules.testHorizon > 0);
  const [foldHorizon, testHorizon] = [Math.min(rules.foldHorizon, most), Math.min(rules.testHorizon, most)];
  const left = span - foldHorizon - testHorizon;
  if (left < 2) return 'That is too little to learn from: give a longer history.';
  const fitting = { minTrain: Math.min(rules.minTrain, left), foldHorizon, testHorizon };
  const changes = (['minTrain', 'foldHorizon', 'testHorizon'] as const)
    .filter((name) => name === 'minTrain' || fitting[name] !== rules[name])
    .map((name) => `${name} to ${fitting[name]}`);
  const scale = ` Errors are scaled by the change over ${scaleSeason} periods, which that fold has not seen, so also set scaleSeason to 1.`;
  return `For one fold, set ${changes.join(', ')}.${left > scaleSeason ? '' : scale}`;
}
