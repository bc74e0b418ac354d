import { TreecastError } from '../../core/errors.js';
import { PAGE } from '../../engine/history/pages.js';
import { periodOfSetting } from '../../engine/period-settings.js';
import { sentBoundsOf } from '../coordinator-state.js';
import type { RepairPlanner } from './repair.js';
import { lastClosedOf } from './stream-view.js';

const refuse = (message: string): TreecastError => new TreecastError('BAD_INPUT', message);

/** Opens `period` and all after it again. Their rows stay, and the origin goes back to the period before. */
export const reopen =
  (period: string): RepairPlanner =>
  ({ view, notes }) => {
    const { calendar, settings, state } = view;
    const closed = lastClosedOf(view);
    const reopenFrom = periodOfSetting(calendar, 'The period', period)!;
    if (!state || closed === undefined) throw refuse('No period is closed, so none can be opened again.');
    if (reopenFrom > closed)
      throw refuse(`${calendar.label(reopenFrom)} is open: the last closed period is ${calendar.label(closed)}.`);
    if (settings.closeAfter !== undefined && reopenFrom < calendar.periodOf(Date.now() - settings.closeAfter))
      throw refuse(
        'Under closeAfter the clock would close it again at once. Restart the stream without that setting first.',
      );

    const firstHeld = Math.floor((sentBoundsOf(state).floor ?? -Infinity) / PAGE) * PAGE;
    const firstPeriod = state.firstPeriod ?? Infinity;
    if (firstHeld > Math.max(firstPeriod, reopenFrom - settings.history))
      notes.push(
        `The history before ${calendar.label(firstHeld)} has been dropped. Send those rows again, with --force, to have them count.`,
      );
    if (reopenFrom <= firstPeriod)
      notes.push('No closed period has rows, so the last run stays published until one has.');
    return { title: `reopen ${period}`, action: { kind: 'reopen' }, reopenFrom };
  };
