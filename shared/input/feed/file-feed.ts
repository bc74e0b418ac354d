/** The records of JSON files, or of an array, as one table of the rows that count in the end. */
import { hasFeedRules } from '../../config/feed.js';
import type { Settings } from '../../config/settings.js';
import { messageOf } from '../../core/errors.js';
import { RowCollector } from '../../table/convert.js';
import { badInput, NoRowsError, type PlacedTable, type RecordCollector } from '../../table/reading.js';
import { FeedReader, isWrapped, type FeedSink, type Replacement } from './feed-reader.js';
import { isFields, NO_CONTEXT } from './paths.js';
import type { FlatRow } from './row-mapper.js';
import { isKept, isStale, NO_VERSION, type Version } from './version.js';

interface PlacedRow {
  readonly row: FlatRow;
  readonly place: string;
}

export class FileFeed implements RecordCollector {
  /** The records as they were given, if they were asked to be kept. */
  readonly kept: unknown[] = [];
  /** Whether it was given any record, and has made its table. */
  isFinished = false;
  /** Whether the input also had flat tables. */
  hasTablesBeside = false;
  readonly #settings: Settings;
  readonly #keepsRecords: boolean;
  readonly #reader: FeedReader;
  /** Columns that the settings name, and that no row need have. */
  readonly #blank: FlatRow;
  readonly #places: string[] = [];
  readonly #rows = new RowCollector((row) => this.#places[row]);
  /** Under `upsert` no row is sure to count until the end. */
  readonly #byId = new Map<string, { version: Version; rows: PlacedRow[] }>();
  #hasRecords = false;
  #filtered = 0;
  #replaced = 0;

  constructor(settings: Settings, { keepsRecords = false } = {}) {
    const { regressors, idColumn, revisionColumn, duplicates, changes, time = 'ds', value = 'y' } = settings;
    const ofIds = [idColumn, revisionColumn].filter((name) => name !== undefined);
    // A row that brings regressors may leave its value out.
    const optional = [...ofIds, ...regressors, ...(regressors.length > 0 ? [value] : [])];
    // The time of a change event is converted, so its column cannot be left to be guessed.
    const required = [...Object.keys(settings.fields ?? {}), ...(changes ? [time] : [])];
    this.#settings = settings;
    this.#keepsRecords = keepsRecords;
    this.#reader = new FeedReader(settings, { required, optional, takesOthers: true });
    this.#blank = Object.fromEntries(duplicates === 'upsert' ? ofIds.map((name) => [name, null]) : []);
  }

  wants(first: unknown): boolean {
    return hasFeedRules(this.#settings) || isWrapped(first);
  }

  isRecord(document: unknown): boolean {
    const { fields = {}, each = [], where = {} } = this.#settings;
    const paths = [Object.values(fields), each, Object.keys(where)].flat(2);
    const isMapped = paths.some(
      (path) => typeof path === 'string' && isFields(document) && path.split('.')[0] in document,
    );
    return isMapped || isWrapped(document);
  }

  add(record: unknown, place: string): void {
    let replacing: PlacedRow[] | undefined;
    const sink: FeedSink = {
      replace: (replacement) => (replacing = replacement && this.#replace(replacement)),
      row: (row) => (replacing ? replacing.push({ row, place }) : this.#keep({ row, place })),
      fault: (reason) => {
        throw new Error(reason);
      },
      filtered: () => this.#filtered++,
    };
    this.#hasRecords = true;
    if (this.#keepsRecords) this.kept.push(record);
    try {
      this.#reader.read(record, NO_CONTEXT, sink);
    } catch (error) {
      throw badInput(place, messageOf(error), error);
    }
  }

  finish(source: string, notes: string[]): PlacedTable | undefined {
    if (!this.#hasRecords) return undefined;
    this.isFinished = true;
    for (const { rows } of this.#byId.values()) for (const row of rows) this.#keep(row);
    if (this.#places.length === 0) throw noRowLeft(source, this.#filtered);
    notes.push(...countNotes({ filtered: this.#filtered, replaced: this.#replaced }));
    return { table: this.#rows.finish(), place: (row) => this.#places[row] };
  }

  /** Returns where the new rows go, which for a stale one is nowhere. */
  #replace(replacement: Replacement): PlacedRow[] {
    const held = this.#byId.get(replacement.id) ?? { version: NO_VERSION, rows: [] };
    if (isStale(replacement, held.version.revision, held.version.position)) return [];
    const rows: PlacedRow[] = [];
    this.#replaced += held.rows.length;
    this.#byId.set(replacement.id, { version: isKept(replacement) ? replacement : held.version, rows });
    return rows;
  }

  #keep({ row, place }: PlacedRow): void {
    this.#places.push(place);
    this.#rows.add({ ...this.#blank, ...row });
  }
}

export function countNotes({ filtered = 0, replaced = 0 }: { filtered?: number; replaced?: number }): string[] {
  const counts = Object.entries({ 'filtered out': filtered, 'replaced or deleted': replaced });
  return counts.flatMap(([what, count]) => (count > 0 ? `Rows ${what}: ${count.toLocaleString('en-US')}.` : []));
}

export function noRowLeft(source: string, filtered: number): NoRowsError {
  if (filtered === 0) return new NoRowsError(source, 'no row is left: each one has been deleted.');
  return new NoRowsError(
    source,
    `no row is left. ${countNotes({ filtered })[0]} Check the paths and values in where and each.`,
  );
}
