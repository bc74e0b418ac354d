/** Reads a table as the stream will, before any of it is sent. */
import { TreecastError } from '../../core/errors.js';
import { asText } from '../../table/columns.js';
import { latestStepOf, type CoordinatorState } from '../coordinator-state.js';
import { Feed } from '../feed/feed.js';
import { topicsOf } from '../log/topics.js';
import { Rejections } from '../rejections.js';
import { tableParts } from '../rows/decode.js';
import { fieldsOf, type RowRules } from '../rows/fields.js';
import { RowBatch } from '../rows/row-batch.js';
import { RowReader } from '../rows/row-reader.js';
import { timeCautions } from '../rows/time-cautions.js';
import type { StreamTable } from './read-for-stream.js';

const JUDGED_TIMES = 1000;

type Rows = Pick<StreamTable, 'table' | 'values'>;

export interface StreamPosition {
  readonly state: CoordinatorState | undefined;
  /** Whether ingest has read all that was sent so far. */
  readonly isCaughtUp: boolean;
}

/** Returns notes for the sender. Throws BAD_INPUT if the stream would reject rows, unless that is allowed. */
export function checkRows(rows: Rows, rules: RowRules, position: StreamPosition, allowRejects: boolean): string[] {
  const { table } = rows;
  const { rejections, tooOld } = readAll(rows, rules, position);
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
    ...(time ? timeCautions(asText(time).dictionary.slice(0, JUDGED_TIMES), rules.settings) : []),
    ...[fault, tooOld > 0 && age].flatMap((text) => (text ? `The stream will reject ${text}` : [])),
  ];
}

function readAll(
  { table, values }: Rows,
  rules: RowRules,
  { state, isCaughtUp }: StreamPosition,
): { rejections: Rejections; tooOld: number } {
  const { floor = -Infinity, idFloor = floor } = state?.bounds ?? {};
  const batch = new RowBatch(rules);
  const rejections = new Rejections(topicsOf(rules.settings));
  let latestStep = isCaughtUp ? latestStepOf(state, rules.calendar) : undefined;
  let tooOld = 0;
  const feed = new Feed(rules.settings);
  for (const part of values?.flatMap((value) => [...feed.partsOf(value, 0)]) ?? tableParts(table)) {
    batch.begin(Date.now(), { latestStep });
    new RowReader(batch, rejections, feed).read({ partition: 0, offset: 0, value: new Uint8Array() }, part);
    latestStep = batch.times.latestStep;
    for (const [, { period, id }] of batch.byShard())
      for (let row = 0; row < period.length; row++) if (period[row] < (id?.[row] ? idFloor : floor)) tooOld++;
  }
  return { rejections, tooOld };
}
