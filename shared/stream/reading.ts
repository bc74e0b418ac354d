/** How ingest reads rows. It stores this, so that `send` reads a file in the same way without being told. */
import { feedRulesOf } from '../config/feed.js';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import type { Log } from './log/port.js';
import { partitionCount, STATE_PARTITION, type Topics } from './log/topics.js';
import type { Table } from '../table/table.js';
import { StateStore } from './runner/checkpoint.js';
import { fingerprintOf, type Fingerprint } from './fingerprint.js';
import type { FreshStart } from './manifest.js';
import type { RowsSeen } from './messages.js';
import type { RowRules } from './rows/fields.js';

/** The settings that say how a file is read and checked. */
const READING_SETTINGS = [
  ...['time', 'value', 'frequency', 'timeZone', 'weekStart', 'dateOrder', 'fiscalYearStart'],
  ...['levels', 'innerValues', 'empty', 'acceptFrom', 'acceptUntil', 'history'],
  ...['fields', 'each', 'where', 'changes', 'inputs', 'schemaRegistry'],
] as const;

/** Those that say what becomes of its rows. */
const KEEPING_SETTINGS = [
  ...['shards', 'shardBy', 'maxSeries', 'closeAfter'],
  ...['duplicates', 'idColumn', 'revisionColumn', 'regressors'],
] as const;

export interface Reading {
  readonly settings: Partial<Pick<Settings, (typeof READING_SETTINGS)[number]>>;
  /** The regressors, the id and the revision. */
  readonly sideColumns: readonly string[];
  /** Absent in what the first release stored. */
  readonly keeping?: Partial<Pick<Settings, (typeof KEEPING_SETTINGS)[number]>>;
  /** Present if the stream has a tree, which is too large to store here. */
  readonly nodeColumn?: string | undefined;
}

export interface IngestState extends Partial<FreshStart> {
  /** The last offset that was reported to the coordinator. */
  readonly next: number;
  /** As in `Progress`. */
  readonly base?: number | undefined;
  readonly reading: Reading;
  /** A record that takes several steps: the next of its rows, and what has been seen since the last report. */
  readonly halfRead?: { readonly offset: number; readonly row: number; readonly seen: RowsSeen } | undefined;
  /** As in `AcceptedTimes`. */
  readonly latestStep?: number | undefined;
  /** Under `upsert`, that of the last batch. */
  readonly stamp?: number | undefined;
  /** The last that was reported of why it cannot read on. */
  readonly problem?: string | undefined;
}

export function readingOf({ settings, structure }: RowRules): Reading {
  const { regressors, idColumn, revisionColumn, tree } = settings;
  const pick = (names: readonly (keyof Settings)[]) => Object.fromEntries(names.map((name) => [name, settings[name]]));
  return {
    settings: pick(READING_SETTINGS),
    sideColumns: regressors.concat(idColumn ?? [], revisionColumn ?? []),
    keeping: pick(KEEPING_SETTINGS),
    nodeColumn: tree === undefined ? undefined : structure.keyColumns[0],
  };
}

/** What processes must agree on beyond the manifest, or the same row would mean one thing here and another there. */
export function readingFingerprint(settings: Settings): Fingerprint {
  const { time = 'ds', value = 'y', dateOrder, fiscalYearStart, inputs } = settings;
  return fingerprintOf({ time, value, dateOrder, fiscalYearStart, ...feedRulesOf(settings), inputs });
}

/** Undefined until ingest has run. */
export async function storedIngestState(log: Log, topics: Topics, partition: number): Promise<IngestState | undefined> {
  if ((await partitionCount(log, topics.state)) === undefined) return undefined;
  const place = { topic: topics.state, partition: STATE_PARTITION.ingest };
  const store = new StateStore<IngestState>(log, place, `ingest/${partition}`);
  return (await store.readCheckpoint({ impatient: true }))?.state;
}

/** That of partition 0, where files go. */
export const storedReading = async (log: Log, topics: Topics): Promise<Reading | undefined> =>
  (await storedIngestState(log, topics, 0))?.reading;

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
