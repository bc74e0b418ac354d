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

/** The latest folds that fit into the periods `first` to `last`. The newest ends where the test horizon begins. */
export function rollingFolds(first: number, last: number, rules: FoldRules): Fold[] {
  const { foldHorizon, foldStep, minTrain, testHorizon } = rules;
  const newest = last - testHorizon - foldHorizon;
  const count = Math.min(rules.folds, Math.floor((newest - first + 1 - minTrain) / foldStep) + 1);
  if (count < 1) {
    const parts = `minTrain ${minTrain}, foldHorizon ${foldHorizon} and testHorizon ${testHorizon}`;
    throw new TreecastError(
      'BAD_SETTING',
      `One fold needs ${minTrain + foldHorizon + testHorizon} periods (${parts}), and the data span ` +
        `${last - first + 1}. Lower one of those settings.`,
    );
  }
  return Array.from({ length: count }, (_, index) => ({
    index,
    origin: newest - (count - 1 - index) * foldStep,
    horizon: foldHorizon,
  }));
}
