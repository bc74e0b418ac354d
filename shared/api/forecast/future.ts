import { isSubDaily } from '../../core/calendar/create-calendar.js';
import type { Settings } from '../../config/settings.js';
import { toRows } from '../../table/convert.js';
import { readTable } from '../../table/read-table.js';
import { loadObservations } from '../../input/load-observations.js';
import { RegressorWords } from '../../input/regressors.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import type { Batch } from '../../engine/batch.js';
import { History } from '../../engine/history/history.js';

/** A copy of the batch's history with the regressors of `future`: a table of keys, time and regressors. */
export async function withFuture(
  { history, calendar, origin }: Batch,
  settings: Settings,
  future: Data,
): Promise<History> {
  const { regressors: numbers } = settings;
  const words = new RegressorWords(numbers).readers;
  const { table } = await readTable(await sourceOf(future), settings, { numbers, words, others: 'text' });
  const rows = toRows(table).map((row) => ({ ...row, [settings.value ?? 'y']: null }));
  // Read in the finest unit and then placed by the model's own calendar, which a few rows could not reproduce.
  const { unit } = calendar.spec;
  const frequency = unit === 'step' ? unit : isSubDaily(unit) ? 'second' : 'day';
  const read = await loadObservations(rows, {
    ...settings,
    frequency,
    layout: 'long',
    idColumn: undefined,
    revisionColumn: undefined,
  });
  const period = read.observations.period.map((finest) => calendar.periodOf(read.calendar.startOf(finest)));

  const extended = new History(settings, history.content());
  extended.add({ ...read.observations, period }, (row) => period[row] > origin);
  return extended;
}
