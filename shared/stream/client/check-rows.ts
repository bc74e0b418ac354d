/** Reads a table as the stream will, before any of it is sent. */
import { TreecastError } from '../../core/errors.js';
import { asText } from '../../table/columns.js';
import type { Table } from '../../table/table.js';
import { latestStepOf, type CoordinatorState } from '../coordinator-state.js';
import { topicsOf } from '../log/topics.js';
import { Rejections } from '../rejections.js';
import { tableParts } from '../rows/decode.js';
import { fieldsOf, type RowRules } from '../rows/fields.js';
import { RowBatch } from '../rows/row-batch.js';
import { RowReader } from '../rows/row-reader.js';
import { timeCautions } from '../rows/time-cautions.js';

const JUDGED_TIMES = 1000;

export interface StreamPosition {
  readonly state: CoordinatorState | undefined;
  /** Whether ingest has read all that was sent so far. */
  readonly isCaughtUp: boolean;
}

/** Returns notes for the sender. Throws BAD_INPUT if the stream would reject rows, unless that is allowed. */
export function checkRows(table: Table, rules: RowRules, position: StreamPosition, allowRejects: boolean): string[] {
  const { rejections, tooOld } = readAll(table, rules, position);
  const { first } = rejections;
  const ofAll = (rows: number): string =>
    `${rows.toLocaleString('en-US')} of ${table.rowCount.toLocaleString('en-US')} rows`;
  const age = `${ofAll(tooOld)} as too old: they lie before its history or, with an id, before its idWindow.`;
  const example = first?.row === undefined ? '' : ` The first is ${first.original?.slice(0, 300)}.`;
  const fault = first && `${ofAll(rejections.rows)}.${example} ${first.reason}`;
  // A file that rolls forward always starts too early, so old rows are refused only if there are no others.
  if (!allowRejects && (fault || tooOld === table.rowCount)) {
    throw new TreecastError(
      'BAD_INPUT',
      `The stream would reject ${fault ?? age} Nothing was sent. Correct the rows, or add --allow-rejects to have the others count.`,
    );
  }
  const time = table.columns.find(({ name }) => name === fieldsOf(rules).time);
  return [
    ...timeCautions(time ? asText(time).dictionary.slice(0, JUDGED_TIMES) : [], rules.settings),
    ...[fault, tooOld > 0 && age].flatMap((text) => (text ? `The stream will reject ${text}` : [])),
  ];
}

function readAll(
  table: Table,
  rules: RowRules,
  { state, isCaughtUp }: StreamPosition,
): { rejections: Rejections; tooOld: number } {
  const { floor = -Infinity, idFloor = floor } = state?.bounds ?? {};
  const batch = new RowBatch(rules);
  const rejections = new Rejections(topicsOf(rules.settings));
  let latestStep = isCaughtUp ? latestStepOf(state, rules.calendar) : undefined;
  let tooOld = 0;
  for (const part of tableParts(table)) {
    batch.begin(Date.now(), { latestStep });
    new RowReader(batch, rejections).read({ partition: 0, offset: 0, value: null }, part);
    latestStep = batch.times.latestStep;
    for (const [, { period, id }] of batch.byShard())
      for (let row = 0; row < period.length; row++) if (period[row] < (id?.[row] ? idFloor : floor)) tooOld++;
  }
  return { rejections, tooOld };
}
