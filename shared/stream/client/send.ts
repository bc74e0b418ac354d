import { randomUUID } from 'node:crypto';
import type { Settings } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { MAX_RECORD_BYTES, type Log, type Outgoing, type Written } from '../log/port.js';
import { encodeRecord } from '../log/records.js';
import { findLast } from '../log/scan.js';
import { ensureTopics, topicsOf } from '../log/topics.js';
import { encodeArrow } from '../../table/arrow/arrow.js';
import { sliceRows } from '../../table/columns.js';
import type { Table } from '../../table/table.js';
import { readRepairs } from '../repair/record.js';
import type { StreamTable } from './read-for-stream.js';
import { digestOf, sendingsOf, SENT, type Sending } from './sendings.js';

export interface SendFlags {
  /** Declare the last period that has a value complete. */
  readonly close?: boolean;
  /** Send it even if the same rows have been sent before. Under `duplicates: sum` they then count twice. */
  readonly force?: boolean;
  /** Send it even if the stream will reject some of its rows. */
  readonly allowRejects?: boolean;
}

export interface SendResult {
  /** Rows written: none, if they had been sent before. */
  readonly rows: number;
  /** When the same rows were sent before. */
  readonly alreadySentAt?: string;
  /** The time whose period was declared complete. */
  readonly closed?: string;
  readonly notes: readonly string[];
}

const SAMPLE_ROWS = 16_384;
/** Leaves room for a record's key. */
const MAX_VALUE_BYTES = MAX_RECORD_BYTES - 100;

/**
 * Writes a table to the observations topic as Arrow, in one transaction: all of it arrives or none. It goes to
 * partition 0, so that corrections sent later are also read later.
 */
export async function sendTable(
  log: Log,
  settings: Settings,
  { table, values, last }: Pick<StreamTable, 'table' | 'values' | 'last'>,
  { close, force }: SendFlags,
): Promise<SendResult> {
  if (close && last === undefined) {
    throw new TreecastError(
      'BAD_INPUT',
      'No row has a value, so there is no period to close. Nothing was sent; drop --close.',
    );
  }
  const topics = topicsOf(settings);
  const notes = await ensureTopics(log, settings, ['observations', 'registry']);
  const digest = digestOf(table);
  // Named after the rows, so that a second sender of the same file fences the first before it looks.
  const writer = await log.writer(`${settings.name}.send.${force ? randomUUID() : digest}`);
  try {
    const earlier = force ? undefined : await sendingInForce(log, settings, table, digest);
    const id = randomUUID();
    const recordPrefix = earlier?.recordPrefix ?? `treecast-send/${id}/`;
    const place = { topic: topics.observations, partition: 0 };
    function* records(): Generator<Outgoing> {
      let count = 0;
      if (!earlier)
        for (const value of values ?? encodeWithinLimit(table, rowsThatFit(table)))
          yield { ...place, key: recordPrefix + count++, value };
      if (close) yield { ...place, key: `${recordPrefix}close`, value: JSON.stringify({ close: last }) };
    }
    const seal = ([written]: readonly Written[]): Outgoing[] => {
      if (earlier || !written) return [];
      const sending: Sending = { at: new Date().toISOString(), recordPrefix, first: written.first, end: written.end };
      return [{ topic: topics.registry, partition: 0, key: `${SENT}${digest}/${id}`, value: encodeRecord(sending) }];
    };
    await writer.commit({ records: records(), seal });
    return {
      rows: earlier ? 0 : table.rowCount,
      ...(earlier && { alreadySentAt: earlier.at }),
      ...(close && { closed: last }),
      notes,
    };
  } finally {
    await writer.close();
  }
}

/** The earlier sending of these rows, if a second would count them twice or change nothing. */
async function sendingInForce(
  log: Log,
  settings: Settings,
  table: Table,
  digest: string,
): Promise<Sending | undefined> {
  const topics = topicsOf(settings);
  const earlier = (await sendingsOf(log, topics, table, digest)).at(-1);
  if (!earlier || settings.duplicates === 'sum') return earlier;
  // Rows that replace cannot double, and whatever has come since may have replaced them.
  if ((await readRepairs(log, topics)).some(({ cut }) => cut[0] >= (earlier.end ?? 0))) return undefined;
  const newest = await findLast(log, { topic: topics.observations, partition: 0 }, undefined, { impatient: true });
  return earlier.recordPrefix !== undefined && newest?.key?.startsWith(earlier.recordPrefix) ? earlier : undefined;
}

/** Every record costs ingest its schema and its leaves, so fewer are better. The first rows tell about how many fit. */
function rowsThatFit(table: Table): number {
  const sample = sliceRows(table, 0, SAMPLE_ROWS);
  return Math.ceil((0.9 * MAX_RECORD_BYTES * sample.rowCount) / encodeArrow(sample).length);
}

/**
 * The table as Arrow records of `recordRows` rows, each halved until the log can take it. `onEncoded` hears the size of
 * every try, those that were too large included.
 */
export function* encodeWithinLimit(
  table: Table,
  recordRows: number,
  onEncoded?: (byteCount: number) => void,
): Generator<Uint8Array, void, undefined> {
  for (let from = 0; from < table.rowCount; from += recordRows) {
    const part = sliceRows(table, from, from + recordRows);
    const bytes = encodeArrow(part);
    onEncoded?.(bytes.length);
    if (bytes.length <= MAX_VALUE_BYTES) yield bytes;
    else if (part.rowCount > 1) yield* encodeWithinLimit(part, Math.ceil(part.rowCount / 2), onEncoded);
    else {
      throw new TreecastError(
        'LIMIT',
        `One row takes ${bytes.length} bytes, and a record holds ${MAX_RECORD_BYTES}. Nothing was sent; drop the long column.`,
      );
    }
  }
}
