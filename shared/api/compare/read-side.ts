/** The forecasts that `compare` takes, each brought into one form. */
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import type { Side } from '../../core/scoring/changes.js';
import { ID, numbersIn, readFrame, textIn } from '../../input/forecasts/frame.js';
import { finestRows } from '../../input/forecasts/periods.js';
import { numberLeaves } from '../../input/leaves.js';
import { canonicalTimes } from '../../input/read-times.js';
import { listNames } from '../../table/column-plan.js';
import { takeRows, textColumn } from '../../table/columns.js';
import { badInput } from '../../table/reading.js';
import { checkDense } from '../../table/summing-matrix.js';
import type { TextColumn } from '../../table/table.js';
import type { Data } from '../../table/table-result.js';

export interface ReadSide extends Side {
  readonly source: string;
  /** For each period, a number that is equal however it was spelt. */
  readonly times: readonly number[];
  readonly notes: readonly string[];
}

/** `role` names a table that is no file. */
export async function readSide(data: Data, settings: Settings, role: string): Promise<ReadSide> {
  const frame = await readFrame(data, settings, { role, keys: [], isSideTable: true });
  const { source, table, models } = frame;
  if (!textIn(frame, ID)) throw badInput(source, `nothing says which node a row is. Add the column ${ID}.`);
  if (models.length === 0) throw badInput(source, 'no column holds forecasts.');
  const rows = finestRows(frame, undefined);
  const place = (at: number): string => frame.place(rows[at]);

  const keyColumns = textIn(frame, 'level') ? [ID, 'level'] : [ID];
  const { leaves, leaf } = numberLeaves(table, { keyColumns, leafOf: (values) => JSON.stringify(values) }, frame.place);
  const names = leaves.map((values) => JSON.parse(values) as string[]);

  const given = takeRows(textColumn(table, frame.time!), rows) as TextColumn;
  const { column, times: byCode } = given.dictionary.every((text) => /^-?\d+$/.test(text))
    ? { column: given, times: given.dictionary.map(Number) }
    : canonicalTimes(given, settings, place);
  const codes = [...new Set(column.codes)].sort((a, b) => byCode[a] - byCode[b]);
  const labels = new Map(codes.map((code) => [byCode[code], column.dictionary[code]]));
  const columnOf = new Map([...labels.keys()].map((time, at) => [time, at]));

  checkDense(names.length, labels.size, `Check the times of ${source}, or give fewer of its rows`);
  const forecast = new Float64Array(names.length * labels.size).fill(NaN);
  const values = numbersIn(frame, models[0]);
  rows.forEach((row, at) => {
    const time = byCode[column.codes[at]];
    if (time === undefined) throw badInput(place(at), 'it has no period.');
    const cell = leaf[row] * labels.size + columnOf.get(time)!;
    if (!Number.isNaN(forecast[cell])) {
      const problem = `${quote(names[leaf[row]][0])} has a second forecast for ${labels.get(time)}`;
      throw badInput(place(at), `${problem}. Give the rows of one origin and one model.`);
    }
    forecast[cell] = values[row];
  });
  return {
    source,
    ids: names.map(([id]) => id),
    levelOf: keyColumns.length > 1 ? (node) => names[node][1] : undefined,
    periods: [...labels.values()],
    times: [...labels.keys()],
    forecast,
    notes: [...frame.notes, ...(models.length > 1 ? [`Took the first of ${listNames(models)} in ${source}.`] : [])],
  };
}
