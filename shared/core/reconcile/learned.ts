import { addScaled } from '../numeric/sparse-rows.js';
import type { Reconciler } from './method.js';
import { bottomUp } from './methods/bottom-up.js';
import { columnsOf, pickColumns, setColumns } from './node-matrix.js';
import { sumLeaves } from './parts.js';
import { actualsAt, errorsAgainstActuals } from './past-actuals.js';
import type { Problem } from './problem.js';
import type { NodeMatrix } from './types.js';

const FOLDS = 4;

/** From past fitted values and actuals (nodes × periods), a map from all nodes' forecasts to the leaves' rows. */
export type Learner = (fitted: NodeMatrix, actuals: NodeMatrix) => (base: Float64Array, width: number) => Float64Array;

/** A reconciler learned on the `latest` periods in which every node has a fitted value; bottom-up if there are none. */
export function learned(problem: Problem, latest: number, learn: Learner): Reconciler {
  const { parts, base } = problem;
  const { residuals } = problem.history;
  const periods = residuals.width;
  const actuals = actualsAt(problem, 0, periods);
  const fitted = { width: periods, values: actuals.values.slice() };
  addScaled(fitted.values, 0, residuals.values, 0, residuals.values.length, -1);
  const complete = [...Array(periods).keys()].filter((period) => columnsOf(fitted, period, 1).every(Number.isFinite));
  if (complete.length === 0) {
    problem.warnings.add(
      'There is no period in which every node has a fitted value to learn from, so bottom_up was used.',
    );
    problem.findings.method = 'bottom_up';
    return bottomUp.fit(problem);
  }

  const maps = new Map<string, Reconciler['apply']>();
  const learnedWithout = (from: number, to: number): Reconciler['apply'] => {
    const others = complete.filter((period) => period < from || period >= to);
    const columns = (others.length > 0 ? others : complete).slice(-latest);
    const key = columns.join();
    if (!maps.has(key)) {
      const toLeaves = learn(pickColumns(fitted, columns), pickColumns(actuals, columns));
      maps.set(key, (forecasts, width) => {
        const leaves = toLeaves(forecasts, width);
        const values = new Float64Array(forecasts.length);
        base.summing.leafNodes.forEach((node, leaf) => addScaled(values, node * width, leaves, leaf * width, width, 1));
        return sumLeaves(parts, values, width);
      });
    }
    return maps.get(key)!;
  };

  return {
    apply: learnedWithout(0, 0),
    // These maps can fit their own periods perfectly, so their errors are cross-validated.
    errors(baseErrors, width, first) {
      const errors = { width, values: baseErrors.slice() };
      const step = Math.ceil(width / FOLDS);
      for (let from = 0; from < width; from += step) {
        const count = Math.min(step, width - from);
        const errorsOf = errorsAgainstActuals(problem, learnedWithout(first + from, first + from + count));
        setColumns(errors, from, count, errorsOf(columnsOf(errors, from, count), count, first + from));
      }
      return errors.values;
    },
  };
}
