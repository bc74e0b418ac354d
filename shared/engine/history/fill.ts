import { NO_ROW, NO_VALUE } from '../../core/models/review/reviewing.js';
import { UNKNOWN } from './pages.js';

export type MissingPolicy = 'zero' | 'interpolate';

/** How many cells of the leaves' histories were not observed. */
export interface Filled {
  /** Periods with no row, after their series began. */
  missing: number;
  /** Periods whose row had no value. */
  unknown: number;
}

/**
 * Turns one leaf's cells into a series, in place, and returns where it begins: at its first value, which must exist.
 * Unknown cells, and under `interpolate` absent ones, lie on the line between their neighbours; at the end they repeat
 * the last value. `gaps` receives a mark for each cell that was filled.
 */
export function fillGaps(cells: Float64Array, policy: MissingPolicy, filled?: Filled, gaps?: Uint8Array): number {
  let first = 0;
  while (!Number.isFinite(cells[first])) first++;

  let anchor = first;
  for (let at = first + 1; at < cells.length; at++) {
    const cell = cells[at];
    if (cell === UNKNOWN) {
      if (filled) filled.unknown++;
      if (gaps) gaps[at] = NO_VALUE;
      continue;
    }
    if (Number.isNaN(cell)) {
      if (filled) filled.missing++;
      if (gaps) gaps[at] = policy === 'zero' ? NO_ROW : NO_VALUE;
      if (policy === 'interpolate') continue;
      cells[at] = 0;
    }
    for (let gap = anchor + 1; gap < at; gap++) {
      cells[gap] = cells[anchor] + ((cells[at] - cells[anchor]) * (gap - anchor)) / (at - anchor);
    }
    anchor = at;
  }
  cells.fill(cells[anchor], anchor + 1);
  return first;
}
