/**
 * What a repair asks of one shard. Each change says what the cell held when the repair was worked out, so that rows
 * which have come since still count, as if they had followed the repair.
 */
import { roundingError } from '../../core/numeric/exact-sum.js';
import { hasValue, haveSameValue, isAbsent, type Cell } from '../../engine/history/cell.js';
import type { History } from '../../engine/history/history.js';
import { SeenIds, type SeenIdContent } from '../../engine/history/seen-ids.js';
import type { Observations } from '../../input/observations.js';
import { decodeFrames, encodeFrames } from '../../table/arrow/frames.js';

export interface CellChange {
  readonly leaf: string;
  readonly period: number;
  readonly from: Cell;
  readonly to: Cell;
}

export const PATCH = 'patch';

/** `held`, moved as `from` was moved to `to`. Where rows replace each other, a value other than `from` stands. */
export function shifted(held: Cell, { from, to }: Pick<CellChange, 'from' | 'to'>, sums: boolean): Cell {
  if (isAbsent(held) && !isAbsent(from)) return held;
  const regressors = held.regressors.map((own, at) => (Object.is(own, from.regressors[at]) ? to.regressors[at] : own));
  if (haveSameValue(held, from)) return { ...to, regressors };
  if (!sums) return { ...(to.revision > held.revision ? to : held), regressors };
  if (!hasValue(held)) return { ...(hasValue(to) && !hasValue(from) ? to : held), regressors };

  let { value, remainder } = held;
  for (const [cell, sign] of [
    [from, -1],
    [to, 1],
  ] as const) {
    if (!hasValue(cell)) continue;
    const sum = value + sign * cell.value;
    remainder += roundingError(value, sign * cell.value, sum) + sign * cell.remainder;
    value = sum;
  }
  return { ...held, value, remainder, regressors };
}

export function encodePatch(changes: readonly CellChange[], forgottenIds?: SeenIdContent): Uint8Array {
  const flat = (side: 'from' | 'to'): Float64Array =>
    Float64Array.from(
      changes.flatMap(({ [side]: cell }) => [cell.value, cell.remainder, cell.revision, ...cell.regressors]),
    );
  const numbers = new Map<string, number>();
  const leaf = Int32Array.from(changes, (change) => {
    if (!numbers.has(change.leaf)) numbers.set(change.leaf, numbers.size);
    return numbers.get(change.leaf)!;
  });
  const period = Float64Array.from(changes, (change) => change.period);
  return encodeFrames({}, [
    { rows: numbers.size, columns: { leaves: [...numbers.keys()] } },
    { rows: changes.length, columns: { leaf, period, from: flat('from'), to: flat('to') } },
    { rows: forgottenIds?.periods.length ?? 0, columns: { ...forgottenIds } },
  ]);
}

/** Returns the cells that it has set. */
export function applyPatch(
  history: History,
  bytes: Uint8Array,
  sums: boolean,
): Pick<Observations, 'leaves' | 'leaf' | 'period'> {
  const [names, changes, ids] = decodeFrames(bytes, "A repair's patch").frames;
  const [leaves, leaf] = [names.texts('leaves'), changes.integers('leaf')];
  const [period, from, to] = ['period', 'from', 'to'].map((name) => changes.numbers(name));
  const width = from.length / changes.rows;
  const cellIn = (cells: Float64Array, row: number): Cell => {
    const [value, remainder, revision, ...regressors] = cells.subarray(row * width, (row + 1) * width);
    return { value, remainder, revision, regressors };
  };
  for (let row = 0; row < changes.rows; row++) {
    const [name, change] = [leaves[leaf[row]], { from: cellIn(from, row), to: cellIn(to, row) }];
    history.setCell(name, period[row], shifted(history.cellAt(name, period[row]), change, sums));
  }
  history.forgetIds(new SeenIds({ hashes: ids.integers('hashes'), periods: ids.numbers('periods') }));
  return { leaves, leaf, period };
}
