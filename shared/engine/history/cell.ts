import { ABSENT } from './pages.js';

/** All that a history holds of one leaf in one period. */
export interface Cell {
  /** ABSENT, UNKNOWN or a number, to which `remainder` adds what rounding left out. */
  readonly value: number;
  readonly remainder: number;
  /** -Infinity if there is none. */
  readonly revision: number;
  readonly regressors: readonly number[];
}

export const absentCell = (regressorCount: number): Cell => ({
  value: ABSENT,
  remainder: 0,
  revision: -Infinity,
  regressors: new Array<number>(regressorCount).fill(ABSENT),
});

export const isAbsent = ({ value }: Cell): boolean => Number.isNaN(value);

export const hasValue = ({ value }: Cell): boolean => Number.isFinite(value);

/** What a forecast sees, or `otherwise` in a cell with no value. */
export const valueOf = (cell: Cell, otherwise = cell.value): number =>
  hasValue(cell) ? cell.value + cell.remainder : otherwise;

export const haveSameValue = (a: Cell, b: Cell): boolean =>
  Object.is(valueOf(a), valueOf(b)) && a.revision === b.revision;

export const areAlike = (a: Cell, b: Cell): boolean =>
  haveSameValue(a, b) && a.regressors.every((regressor, at) => Object.is(regressor, b.regressors[at]));
