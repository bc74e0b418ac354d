/** How ingest reads rows. It stores this, so that `send` reads a file in the same way without being told. */
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import type { Log } from './log/port.js';
import { partitionCount, STATE_PARTITION, type Topics } from './log/topics.js';
import type { Table } from '../table/table.js';
import { StateStore } from './runner/checkpoint.js';
import { fingerprintOf, type Fingerprint } from './fingerprint.js';

export interface Reading {
  readonly settings: Partial<
    Pick<Settings, 'time' | 'value' | 'frequency' | 'timeZone' | 'dateOrder' | 'fiscalYearStart'>
  >;
  /** The regressors, the id and the revision. */
  readonly sideColumns: readonly string[];
}

export function readingOf(settings: Settings): Reading {
  const { time, value, frequency, timeZone, dateOrder, fiscalYearStart } = settings;
  const { regressors, idColumn, revisionColumn } = settings;
  return {
    settings: { time, value, frequency, timeZone, dateOrder, fiscalYearStart },
    sideColumns: regressors.concat(idColumn ?? [], revisionColumn ?? []),
  };
}

/** What processes must agree on beyond the manifest, or the same row would mean one thing here and another there. */
export function readingFingerprint({ time = 'ds', value = 'y', dateOrder, fiscalYearStart }: Settings): Fingerprint {
  return fingerprintOf({ time, value, dateOrder, fiscalYearStart });
}

/** That of partition 0, where files go; undefined until ingest has run. */
export async function storedReading(log: Log, topics: Topics): Promise<Reading | undefined> {
  if ((await partitionCount(log, topics.state)) === undefined) return undefined;
  const place = { topic: topics.state, partition: STATE_PARTITION.ingest };
  const store = new StateStore<{ reading?: Reading }>(log, place, 'ingest/0');
  return (await store.readCheckpoint({ impatient: true }))?.state?.reading;
}

/** A table that was read with `own` settings, with its time and value under the names that ingest looks for. */
export function namedFor({ settings, sideColumns }: Reading, table: Table, own: Settings): Table {
  const value = own.value ?? 'y';
  const taken = table.columns.find(({ name }) => name === value)?.header ?? value;
  if (sideColumns.includes(taken)) {
    throw new TreecastError(
      'BAD_INPUT',
      `The stream has another use for the column ${quote(taken)}, so it cannot be the value. Nothing was sent; add a ` +
        `column ${quote(settings.value ?? 'y')}, which may be empty.`,
    );
  }
  const names = new Map([
    [own.time ?? 'ds', settings.time ?? 'ds'],
    [value, settings.value ?? 'y'],
  ]);
  const wanted = [...names.values()];
  const columns = table.columns
    .filter(({ name }) => names.has(name) || !wanted.includes(name))
    .map((column) => ({ ...column, name: names.get(column.name) ?? column.name }));
  return { ...table, columns };
}
