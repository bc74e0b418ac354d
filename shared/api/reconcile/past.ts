/** What the tables beside the base forecasts say about one model's past, as of one cutoff. */
import { quote } from '../../core/errors.js';
import type { BaseForecasts, NodeMatrix } from '../../core/reconcile/types.js';
import { listNames } from '../../table/column-plan.js';
import { badCell, badInput } from '../../table/reading.js';
import { TREECAST } from '../../input/forecasts/dialects.js';
import { numbersIn } from '../../input/forecasts/frame.js';
import { gather, gridOf, type CellRows } from '../../input/forecasts/grid.js';
import type { ProblemLayout } from './layout.js';
import type { NodeSet } from '../../input/forecasts/node-set.js';
import type { Placed } from './placed.js';
import { temporalLevelsIn } from './windows.js';

export interface PastTables {
  readonly fitted?: Placed;
  readonly actuals?: Placed;
  readonly mse?: Placed;
}

/** One set of forecasts: a column, and in fable's tables a `.model`. */
export interface Selection {
  readonly column: string;
  readonly model: string;
  readonly cutoff: number;
  /** Whether the base forecasts have no other column, so that a lone column of another name must be its match. */
  readonly isOnly: boolean;
}

export interface Past extends Pick<BaseForecasts, 'residuals' | 'actuals' | 'meanSquares' | 'fitted'> {
  /** Where `fitted` came from. */
  readonly origin?: { readonly grid: CellRows; readonly column: string };
}

export function pastOf(tables: PastTables, layout: ProblemLayout, selection: Selection, latest: number): Past {
  const { fitted, actuals, mse } = tables;
  const past: { -readonly [Key in keyof Past]: Past[Key] } = {};
  if (actuals)
    past.actuals = gather(layout.pastGrid(actuals, rowsAsOf(actuals, selection), latest), actualColumn(actuals));
  if (mse) past.meanSquares = statedMeanSquares(mse, layout.nodes, selection);
  if (!fitted) return past;

  const rows = rowsAsOf(fitted, selection);
  if (rows.length === 0 && selection.cutoff < Infinity) return past;
  if (rows.length === 0)
    throw badInput(fitted.source, `no row is of the model ${quote(selection.model)}. Add its fitted values.`);
  const column = matchingColumn(fitted, selection);
  const grid = layout.pastGrid(fitted, rows, latest);
  // Weights need the errors of base forecasts, which our own tables keep in the column `base`.
  const isOurs = fitted.dialect === TREECAST && fitted.table.columns.some(({ name }) => name === 'base');
  const values = gather(grid, numbersIn(fitted, isOurs ? 'base' : column));
  const observed = gather(grid, actualsBeside(fitted, column, actuals));
  const residuals = { width: grid.width, values: observed.values.map((actual, at) => actual - values.values[at]) };
  if (!residuals.values.some(Number.isFinite)) {
    throw badInput(
      fitted.source,
      `no row has both an actual and a value of ${quote(column)}. Check that the times and ids match.`,
    );
  }
  const meanSquares = layout.pools && pooledMeanSquares(residuals, layout.pools);
  return { residuals, actuals: observed, meanSquares, fitted: values, origin: { grid, column } };
}

/**
 * Nothing after the cutoff, so that a backtest does not learn from its own future. Of in-sample values from several
 * cutoffs, the latest fit alone.
 */
function rowsAsOf(table: Placed, { model, cutoff }: Selection): Int32Array {
  const { times, cutoffs } = table;
  const rows = table.rows.filter((row) => times[row] <= cutoff && [model, ''].includes(model && table.modelOf(row)));
  const isFit = (row: number): boolean => times[row] <= cutoffs[row] && cutoffs[row] <= cutoff;
  const latestFit = rows.reduce((latest, row) => (isFit(row) ? Math.max(latest, cutoffs[row]) : latest), -Infinity);
  if (latestFit > -Infinity) return rows.filter((row) => cutoffs[row] === latestFit && isFit(row));
  return rows.filter((row) => cutoffs[row] < times[row] || cutoffs[row] === Infinity);
}

function matchingColumn(table: Placed, { column, isOnly }: Selection): string {
  if (table.models.includes(column)) return column;
  if (isOnly && table.models.length === 1) return table.models[0];
  // As in the table of a fitted hierarchy's `residuals()`.
  if (isOnly && table.models.includes('fitted')) return 'fitted';
  throw badInput(
    table.source,
    `there is no column ${quote(column)}, only ${listNames(table.table.columns.map(({ name }) => name))}. Add it, or set columns to the models to reconcile.`,
  );
}

function actualColumn(actuals: Placed): Float64Array {
  if (actuals.actual || actuals.models.length === 1) return numbersIn(actuals, actuals.actual ?? actuals.models[0]);
  throw badInput(actuals.source, `there is no column y. Set value to one of ${listNames(actuals.models)}.`);
}

/** The actual for each row of `fitted`: its own, or from fable's residuals, or looked up in `actuals`. */
function actualsBeside(fitted: Placed, column: string, actuals: Placed | undefined): Float64Array {
  if (fitted.actual) return numbersIn(fitted, fitted.actual);
  if (column === '.fitted' && fitted.table.columns.some(({ name }) => name === '.resid')) {
    const values = numbersIn(fitted, column);
    return numbersIn(fitted, '.resid').map((residual, row) => values[row] + residual);
  }
  if (!actuals)
    throw badInput(
      fitted.source,
      'there is no column y of actuals. Add it, set value to its name, or give observed, a table of them.',
    );
  const keyOf = (table: Placed, row: number): string =>
    `${table.nodes[row]} ${table.times[row]} ${temporalLevelOf.get(table)?.(row)}`;
  const temporalLevelOf = new Map([fitted, actuals].map((table) => [table, temporalLevelsIn(table)]));
  const values = actualColumn(actuals);
  const known = new Map(Array.from(actuals.rows, (row) => [keyOf(actuals, row), values[row]]));
  return fitted.times.map((_, row) => known.get(keyOf(fitted, row)) ?? NaN);
}

function statedMeanSquares(mse: Placed, { ids }: NodeSet, selection: Selection): Float64Array {
  const column = matchingColumn(mse, selection);
  const rows = mse.rows.filter((row) => [selection.model, ''].includes(mse.modelOf(row)));
  const grid = gridOf(mse, rows, ids.length, 1, (row) => mse.nodes[row]);
  const { values } = gather(grid, numbersIn(mse, column));
  const node = values.findIndex((value) => !(value >= 0));
  if (node < 0) return values;
  if (grid.rows[node] < 0)
    throw badInput(mse.source, `${quote(ids[node])} has no row. Give every node a mean squared error.`);
  throw badCell(mse.place(grid.rows[node]), column, 'a mean squared error must be a number, 0 or more.');
}

/** All the windows of one series and frequency share a variance: each alone has few residuals. */
function pooledMeanSquares({ width, values }: NodeMatrix, pools: Int32Array): Float64Array {
  const sums = new Float64Array(pools.length);
  const counts = new Float64Array(pools.length);
  values.forEach((residual, at) => {
    if (Number.isNaN(residual)) return;
    sums[pools[Math.floor(at / width)]] += residual * residual;
    counts[pools[Math.floor(at / width)]]++;
  });
  return Float64Array.from(pools, (pool) => sums[pool] / (counts[pool] || 1));
}
