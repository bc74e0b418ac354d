/** Debezium's change events, whole or flattened by its ExtractNewRecordState. */
import { quote, TreecastError } from '../../core/errors.js';
import { dateOf, localTimeIn } from './logical-types.js';
import { isFields, type Fields } from './paths.js';
import type { Version } from './version.js';

export interface Change extends Version {
  /** The row as it is now; for a delete, as much as is known of what it was. */
  readonly row: unknown;
  readonly isDelete: boolean;
  readonly isNew: boolean;
}

export const isChangeEvent = ({ op, before, after, source }: Fields): boolean =>
  typeof op === 'string' && (isFields(after) || isFields(before) || (isFields(source) && 'connector' in source));

export const isFlattened = (value: Fields): boolean => value.__deleted !== undefined || value.__op !== undefined;

export const CHANGE_FEED_REMEDY =
  'Read as plain rows, each update and delete would count as a new row. Set changes to debezium.';

/** Undefined for an event that is about no row. */
export function changeOf(event: Fields): Change | undefined {
  if (!isChangeEvent(event)) {
    const isDelete = String(event.__deleted) === 'true' || event.__op === 'd';
    const source = { ts_ms: event.__source_ts_ms, lsn: event.__lsn ?? event.__source_lsn };
    return { row: event, isDelete, isNew: event.__op === 'c', ...versionOf(source, event.__op) };
  }
  const { op, before, after, source } = event;
  if (op === 'm') return undefined;
  const isDelete = op === 'd';
  if (!isDelete && !(['r', 'c', 'u'].includes(op as string) && isFields(after))) {
    const problem =
      op === 't'
        ? 'The table was truncated, and its rows still count. Start a new stream from a new snapshot'
        : `The change event ${quote(op)} has no row in "after"`;
    throw new TreecastError('BAD_INPUT', `${problem}.`);
  }
  return {
    row: isDelete ? before : after,
    isDelete,
    isNew: op === 'c',
    ...versionOf(isFields(source) ? source : {}, op),
  };
}

/** Postgres has a log sequence number, and MySQL a numbered file with a position in it. */
function versionOf({ ts_ms: committedAt, lsn, file, pos }: Fields, op: unknown): Version {
  const fileNumber = typeof file === 'string' ? Number(/\d+$/.exec(file)?.[0]) : NaN;
  const position = lsn === undefined ? fileNumber * 2 ** 32 + Number(pos) : Number(lsn ?? NaN);
  return { revision: Number(committedAt ?? NaN), position, isSnapshot: op === 'r' };
}

/** With no schema, a number's size must tell a date from a timestamp. Those with a zone come as text. */
export function timeWithoutSchema(value: unknown): unknown {
  const number = typeof value === 'number' || /^\d{16,}$/.test(value as string) ? Number(value) : NaN;
  if (Number.isInteger(number) && number >= 3000 && number < 100_000) return dateOf(number);
  if (!(number >= 1e11)) return value;
  return localTimeIn(number < 1e14 ? 1 : number < 1e17 ? 1e3 : 1e6)(number);
}
