/** Between interval coverages, quantiles and the names of their columns, as Nixtla's libraries write them. */
import { boundName, intervalBoundAt, tidy } from '../../core/bound-names.js';
import { quote, TreecastError } from '../../core/errors.js';
import { sortedQuantile } from '../../core/hierarchy/statistics.js';
import { TextCells } from '../../table/columns.js';
import type { Column } from '../../table/table.js';
import { TableResult } from '../../table/table-result.js';

export interface QuantileOutputs {
  readonly quantiles: number[];
  /** One for each quantile, to follow a model's name: `-median`, `-lo-80`, `-hi-80`. */
  readonly suffixes: string[];
}

/** The median, then the bounds of the intervals in ascending order. Coverages are in percent. */
export function intervalsToOutputs(intervals: readonly number[]): QuantileOutputs {
  checkRange(intervals, 'intervals', (coverage) => coverage > 0 && coverage < 100, 'above 0 and below 100');
  const bounds = intervals.flatMap((coverage) => [tidy(0.5 - coverage / 200), tidy(0.5 + coverage / 200)]);
  return quantilesToOutputs([0.5, ...bounds.sort((a, b) => a - b)]);
}

/** Names each quantile as the bound of the central interval that it is. */
export function quantilesToOutputs(quantiles: readonly number[]): QuantileOutputs {
  checkRange(quantiles, 'quantiles', (quantile) => quantile >= 0 && quantile <= 1, 'from 0 to 1');
  const distinct = [...new Set(quantiles.map(tidy))];
  const suffixOf = (quantile: number): string =>
    quantile === 0.5 ? '-median' : `-${boundName(intervalBoundAt(quantile))}`;
  return { quantiles: distinct, suffixes: distinct.map(suffixOf) };
}

export interface SampleOptions {
  /** One for each series. */
  readonly ids: readonly string[];
  /** The `ds` of each period. */
  readonly times: readonly string[];
  /** Give either these, in percent, or `quantiles`. */
  readonly intervals?: readonly number[];
  readonly quantiles?: readonly number[];
  /** The name of the column of means, and the start of the others. Default: `model`. */
  readonly model?: string;
}

/** The mean and the quantiles of `samples[series][sample][period]`, a row for each series and period. */
export function samplesToQuantiles(
  samples: readonly (readonly ArrayLike<number>[])[],
  { ids, times, intervals, quantiles: asked, model = 'model' }: SampleOptions,
): TableResult {
  if (!intervals === !asked) throw new TreecastError('BAD_SETTING', 'Give intervals or quantiles, and not both.');
  if (model === 'unique_id' || model === 'ds') {
    throw new TreecastError('BAD_SETTING', `model ${quote(model)} is the name of another column. Choose a new one.`);
  }
  const { quantiles, suffixes } = asked ? quantilesToOutputs(asked) : intervalsToOutputs(intervals!);
  if (samples.length !== ids.length) {
    throw new TreecastError(
      'BAD_INPUT',
      `There are ${ids.length} ids for ${samples.length} series. Give one for each.`,
    );
  }
  const rowCount = ids.length * times.length;
  const [idCells, timeCells] = [new TextCells('unique_id'), new TextCells('ds')];
  const [means, ...bounds] = ['', ...suffixes].map(() => new Float64Array(rowCount));
  samples.forEach((paths, series) => {
    const isWhole = (path: ArrayLike<number>): boolean =>
      path.length === times.length && Array.from(path).every(Number.isFinite);
    if (paths.length === 0 || !paths.every(isWhole)) {
      throw new TreecastError(
        'BAD_INPUT',
        `${quote(ids[series])} needs one or more samples, each of ${times.length} finite numbers: one for each time.`,
      );
    }
    times.forEach((time, period) => {
      const row = series * times.length + period;
      const sorted = Float64Array.from(paths, (path) => path[period]).sort();
      idCells.add(String(ids[series]));
      timeCells.add(String(time));
      means[row] = sorted.reduce((sum, value) => sum + value) / sorted.length;
      quantiles.forEach((quantile, at) => (bounds[at][row] = sortedQuantile(sorted, quantile)));
    });
  });
  const numbers = [means, ...bounds].map((values, at): Column => ({
    kind: 'number',
    name: model + (suffixes[at - 1] ?? ''),
    values,
  }));
  return new TableResult({ rowCount, columns: [idCells.finish(), timeCells.finish(), ...numbers] });
}

function checkRange(values: readonly number[], name: string, fits: (value: number) => boolean, range: string): void {
  const at = values.findIndex((value) => typeof value !== 'number' || !fits(value));
  if (at >= 0) throw new TreecastError('BAD_SETTING', `${name} ${quote(values[at])}: each must be a number ${range}.`);
}
