/** What a sample of records holds, whatever the settings. */
import { changeOf, isChangeEvent, isFlattened } from '../../input/feed/debezium.js';
import { isConnectEnvelope, unwrap } from '../../input/feed/envelopes.js';
import { isFields, valuesByPath, type Fields } from '../../input/feed/paths.js';
import { sliceRows } from '../../table/columns.js';
import { toRows } from '../../table/convert.js';
import type { Feed } from '../feed/feed.js';
import { StoredContext } from '../feed/record-context.js';
import type { LogRecord } from '../log/port.js';
import { schemaIdOf } from '../schemas/wire-format.js';

const MOST_ITEMS_A_RECORD = 1000;

export interface Survey {
  /** How many records are of each kind, such as `Avro` or `tombstone`. */
  readonly formats: Record<string, number>;
  /** By path, within the table's row for a change event. */
  readonly values: Map<string, unknown[]>;
  /** The paths of arrays of objects. */
  readonly arrays: Set<string>;
  hasChanges: boolean;
  hasSchema: boolean;
}

/** The feed must have the records' schemas. */
export function surveyOf(records: readonly LogRecord[], feed: Feed): Survey {
  const survey: Survey = { formats: {}, values: new Map(), arrays: new Set(), hasChanges: false, hasSchema: false };
  for (const record of records) {
    let format: string;
    try {
      format = addRecord(survey, record, feed);
    } catch {
      format = schemaIdOf(record.value) === undefined ? 'unreadable' : "unread, in Confluent's wire format";
    }
    survey.formats[format] = (survey.formats[format] ?? 0) + 1;
  }
  return survey;
}

/** Returns its format. */
function addRecord(survey: Survey, record: LogRecord, feed: Feed): string {
  if (record.value === null) return 'tombstone';
  const [part] = feed.partsOf(record.value, 0);
  const schemaId = schemaIdOf(record.value);
  const items = 'table' in part ? toRows(sliceRows(part.table, 0, MOST_ITEMS_A_RECORD)) : part.items;
  let isChange = false;
  for (const item of items.slice(0, MOST_ITEMS_A_RECORD)) {
    const { value, hasSchema, isChangeRow } = unwrap(item, new StoredContext(record, feed.decoders));
    if (!isFields(value) || Object.keys(value).join() === 'close') continue;
    isChange = isChangeRow || isChangeEvent(value) || isFlattened(value);
    const change = isChange ? changeOf(value) : { row: value, isDelete: false };
    survey.hasChanges ||= isChange;
    survey.hasSchema ||= hasSchema;
    if (!change || change.isDelete) continue;
    valuesByPath(change.row, survey.values);
    addArrays(change.row as Fields, '', survey.arrays);
  }
  const plain = 'table' in part ? 'Arrow' : isConnectEnvelope(items[0]) ? "JSON in Connect's envelope" : 'JSON';
  const encoding = schemaId === undefined ? plain : feed.decoders!.get(schemaId).format;
  return isChange ? `Debezium, as ${encoding}` : encoding;
}

function addArrays(record: Fields, prefix: string, arrays: Set<string>): void {
  if (prefix.split('.').length > 6) return;
  for (const [name, value] of Object.entries(record)) {
    const inner: unknown = Array.isArray(value) ? value[0] : value;
    if (!isFields(inner) || ArrayBuffer.isView(inner)) continue;
    if (inner !== value) arrays.add(prefix + name);
    addArrays(inner, `${prefix}${name}.`, arrays);
  }
}
