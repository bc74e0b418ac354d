import type { Settings } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { isDump } from '../../input/feed/envelopes.js';
import { FileFeed } from '../../input/feed/file-feed.js';
import { loadRecords } from '../../input/load-records.js';
import { NoRowsError } from '../../table/reading.js';
import type { Table, TableSource } from '../../table/table.js';

/** Leaves room for a record's key. */
const MAX_VALUE_BYTES = 900_000;

interface Loaded {
  readonly table: Table;
  readonly values?: readonly Uint8Array[];
  readonly last: string | undefined;
  readonly notes: string[];
}

/**
 * Reads what `send` was given. JSON records become rows here, with the ids that the stream would give them. Under
 * `upsert` they go as they are instead, since they may change or delete rows that an earlier file brought.
 */
export async function loadForSending(source: TableSource, own: Settings, ofStream: Settings = own): Promise<Loaded> {
  const { duplicates, idColumn, revisionColumn, regressors } = ofStream;
  const keepsRecords = duplicates === 'upsert';
  const feed = new FileFeed({ ...own, duplicates, idColumn, revisionColumn, regressors }, { keepsRecords });
  const loaded = await loadRecords(source, own, feed).catch((error: unknown) => {
    if (!(error instanceof NoRowsError) || feed.kept.length === 0) throw error;
    return undefined;
  });
  if (feed.kept.length === 0) return loaded!;
  if (feed.hasTablesBeside) {
    throw new TreecastError('BAD_INPUT', 'Under upsert, send flat tables and JSON records apart. Nothing was sent.');
  }
  // Without a key of its own, a change event would take that of the whole array for its id.
  const texts = feed.kept.map((record) => JSON.stringify(isDump(record) ? record : { key: null, value: record }));
  const column = { kind: 'text', name: 'record', dictionary: texts, codes: Int32Array.from(texts.keys()) } as const;
  return {
    table: { rowCount: texts.length, columns: [column] },
    values: arraysOf(texts),
    last: loaded?.last,
    notes: [],
  };
}

/** JSON arrays of the records, each small enough for the log. */
function arraysOf(texts: readonly string[]): Buffer[] {
  const groups: string[][] = [];
  let room = 0;
  for (const text of texts) {
    const bytes = Buffer.byteLength(text) + 1;
    if (bytes > MAX_VALUE_BYTES)
      throw new TreecastError(
        'LIMIT',
        `One record takes ${bytes} bytes, and the limit is ${MAX_VALUE_BYTES}. Nothing was sent.`,
      );
    if (bytes > room) {
      groups.push([]);
      room = MAX_VALUE_BYTES;
    }
    groups.at(-1)!.push(text);
    room -= bytes;
  }
  return groups.map((group) => Buffer.from(`[${group.join()}]`));
}
