/** Tells the series whose latest actuals are not in yet from those that have no row because nothing happened. */
import { quote } from '../../core/errors.js';
import { readCells, UNKNOWN } from '../../engine/history/pages.js';
import type { Observed } from './study.js';

/**
 * For each leaf, by its number in the history: its last period if its later actuals are not in yet, or else Infinity.
 * A leaf counts as late only if it has never skipped a period, and at least half of all leaves never have.
 */
export function lastReported({ batch, births, last, settings }: Observed): Float64Array {
  const { history } = batch;
  const ends = history.spans(-Infinity, last).last;
  const unbroken = ends.every((end) => end === last)
    ? []
    : Array.from(ends, (end, leaf) => {
        if (!Number.isFinite(end)) return false;
        const start = Math.max(births[leaf], end - settings.history + 1);
        const cells = new Float64Array(end - start + 1);
        readCells(history.pages, leaf, history.pages.values, start, cells);
        return cells.every((cell) => cell === UNKNOWN || !Number.isNaN(cell));
      });
  const areDense = 2 * unbroken.filter(Boolean).length >= ends.length;
  return Float64Array.from(ends, (end, leaf) => (areDense && unbroken[leaf] && end < last ? end : Infinity));
}

/** Notes on how leaves whose rows stop early were scored. The forecasts run from after `origin` up to `until`. */
export function lateNotes(observed: Observed, origin: number, until: number): string[] {
  const { history, calendar, plan } = observed.batch;
  if (plan.missing !== 'zero') return [];
  const ends = history.spans(-Infinity, observed.last).last;
  const early = [...ends.keys()].filter((leaf) => Number.isFinite(ends[leaf]) && ends[leaf] < until);
  const isLate = (leaf: number): boolean => observed.reported?.[leaf] === ends[leaf] && ends[leaf] >= origin;
  const note = (leaves: number[], outcome: string): string[] => {
    if (leaves.length === 0) return [];
    const example = `${quote(history.leaves[leaves[0]])} after ${calendar.label(ends[leaves[0]])}`;
    return [
      `Series whose rows stop before the data do: ${leaves.length.toLocaleString('en-US')}, such as ${example}. ${outcome}`,
    ];
  };
  return [
    ...note(
      early.filter(isLate),
      'They never skipped a period before, so their later actuals were taken as not in yet. If they were zero, set missing to zero.',
    ),
    ...note(
      early.filter((leaf) => !isLate(leaf)),
      'Their later actuals were taken as zero. If they are not in yet, set missing to interpolate.',
    ),
  ];
}
