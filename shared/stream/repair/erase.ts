import { quote, TreecastError } from '../../core/errors.js';
import { lastPeriodOfSetting, periodOfSetting } from '../../engine/period-settings.js';
import type { RepairPlanner } from './repair.js';
import { parseSelection, selects } from './selection.js';

export interface ErasedPeriods {
  readonly from?: string | undefined;
  readonly to?: string | undefined;
}

/** Takes out the rows of some series, as if they had never come. */
export const erase =
  (series: string, periods: ErasedPeriods = {}): RepairPlanner =>
  async (draft) => {
    const { structure, calendar, settings } = draft.view;
    const where = parseSelection(series, structure);
    const from = periodOfSetting(calendar, '--from', periods.from);
    const to = lastPeriodOfSetting(calendar, '--to', periods.to);
    await draft.read(
      (leaf) => selects(where, leaf, structure),
      { from, to },
      (leaf, period, cell) => draft.change({ leaf, period, from: cell, to: draft.absent }),
    );
    const span =
      (periods.from === undefined ? '' : ` from ${periods.from}`) +
      (periods.to === undefined ? '' : ` to ${periods.to}`);
    if (draft.changed.cells === 0)
      throw new TreecastError(
        'BAD_INPUT',
        `The history has no row of ${quote(series)}${span}. treecast export shows what it has.`,
      );
    if (settings.duplicates === 'upsert') draft.notes.push('A row that is sent again, or changed, will count again.');
    else if (settings.idColumn !== undefined)
      draft.notes.push(
        'The ids of these rows stay known, so that a replay does not bring them back. Send corrections under new ids.',
      );
    return { title: `erase ${series}${span}`, action: { kind: 'erase', where, from, to } };
  };
