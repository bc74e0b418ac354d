/** What a table says about the uncertainty of one model's forecasts. */
import { boundName, intervalBoundAt, intervalsIn, probabilityOf, type Bound } from '../../core/bound-names.js';
import { normalQuantile } from '../../core/numeric/normal.js';
import { badCell } from '../../table/reading.js';
import type { TextColumn } from '../../table/table.js';
import { isDistribution, readNormal } from './dialects.js';
import { numbersIn, type ForecastFrame } from './frame.js';

export interface StatedSpread {
  /** For each row; NaN where it gives none. */
  readonly sd?: Float64Array;
  /** The coverages of its intervals, and the probabilities of its quantiles. */
  readonly intervals: number[];
  readonly quantiles: number[];
  /** The columns that say it. */
  readonly columns: string[];
}

interface BoundColumn extends Bound {
  readonly name: string;
  readonly values: Float64Array;
}

/** Of quantiles, those nearest to this far from either end give the deviation: inner ones are noisy, outer ones wild. */
const TAIL = 0.1;

export function statedSpread(frame: ForecastFrame, model: string): StatedSpread {
  const bounds = boundColumns(frame, model);
  const figuresOf = (some: BoundColumn[]): number[] =>
    [...new Set(some.map(({ figure }) => figure))].sort((a, b) => a - b);
  const intervals = figuresOf(bounds.filter(({ kind }) => kind !== 'q'));
  const quantiles = figuresOf(bounds.filter(({ kind }) => kind === 'q'));
  const distribution = distributionColumn(frame, model);
  const names = frame.table.columns.map(({ name }) => name);
  const columns = names.filter((name) => frame.dialect.describes(name, model) || name === distribution?.name);

  // The narrowest interval is the least likely to have been cut off at zero.
  const pool =
    intervals.length > 0 ? bounds.filter(({ kind, figure }) => kind !== 'q' && figure === intervals[0]) : bounds;
  const nearest = (target: number): BoundColumn | undefined =>
    pool
      .filter((bound) => Math.sign(probabilityOf(bound) - 0.5) === Math.sign(target - 0.5))
      .sort((a, b) => Math.abs(probabilityOf(a) - target) - Math.abs(probabilityOf(b) - target))
      .at(0);
  const [low, high] = [nearest(TAIL), nearest(1 - TAIL)];
  const sd = (low ?? high) ? deviationsBetween(frame, model, low, high) : deviationsIn(distribution);
  return { sd, intervals, quantiles, columns };
}

/**
 * A model's bounds under Treecast's names, to score or draw. A table with no intervals gets those that pairs of its
 * quantiles make, or else `usual` ones from its normal distributions.
 */
export function boundsIn(frame: ForecastFrame, model: string, usual: readonly number[]): Map<string, Float64Array> {
  const columns = boundColumns(frame, model);
  const bounds = new Map<string, Float64Array>(columns.map((bound) => [boundName(bound), bound.values]));
  if (columns.some(({ kind }) => kind !== 'q')) return bounds;
  const paired = new Map(columns.map(({ figure, values }) => [boundName(intervalBoundAt(figure)), values]));
  const sd = columns.length === 0 ? deviationsIn(distributionColumn(frame, model)) : undefined;
  const mean = numbersIn(frame, model);
  for (const figure of sd ? usual : intervalsIn(paired.keys())) {
    for (const kind of ['lo', 'hi'] as const) {
      const name = boundName({ kind, figure });
      const z = normalQuantile(probabilityOf({ kind, figure }));
      bounds.set(name, sd ? mean.map((center, row) => center + z * sd[row]) : paired.get(name)!);
    }
  }
  return bounds;
}

function boundColumns({ table, dialect }: ForecastFrame, model: string): BoundColumn[] {
  return table.columns.flatMap((column) => {
    const bound = dialect.boundOf(column.name, model);
    return bound && column.kind === 'number' ? { ...bound, name: column.name, values: column.values } : [];
  });
}

function distributionColumn({ table }: ForecastFrame, model: string): TextColumn | undefined {
  if (model !== '.mean') return undefined;
  return table.columns.find(
    (column): column is TextColumn => column.kind === 'text' && column.dictionary.some(isDistribution),
  );
}

function deviationsIn(distribution: TextColumn | undefined): Float64Array | undefined {
  const byCode = distribution?.dictionary.map((cell) => readNormal(cell).sd);
  return byCode?.some(Number.isFinite)
    ? Float64Array.from(distribution!.codes, (code) => byCode[code] ?? NaN)
    : undefined;
}

/** Those of the normal law that has these bounds. Where one is missing, or the lower is zero, the mean stands in. */
function deviationsBetween(frame: ForecastFrame, model: string, low?: BoundColumn, high?: BoundColumn): Float64Array {
  const [zLow, zHigh] = [low, high].map((bound) => {
    if (!bound) return NaN;
    return Math.abs(normalQuantile(probabilityOf(bound.kind === 'lo' ? { ...bound, kind: 'hi' } : bound)));
  });
  return numbersIn(frame, model).map((center, row) => {
    const [lo, hi] = [low?.values[row] ?? NaN, high?.values[row] ?? NaN];
    // Quantiles that were estimated one by one may cross, but an interval cannot.
    if (lo > hi && low!.kind === 'lo')
      throw badCell(frame.place(row), low!.name, `${lo} is above the upper bound, ${hi}. Swap them.`);
    if (Number.isNaN(hi)) return Math.abs(center - lo) / zLow;
    return lo ? Math.abs(hi - lo) / (zLow + zHigh) : Math.abs(hi - center) / zHigh;
  });
}
