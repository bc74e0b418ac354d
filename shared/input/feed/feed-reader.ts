/** The one path from a decoded record to rows: unwrap, filter, map. The stream, its gateway and files all take it. */
import { hasFeedRules, type FeedRules } from '../../config/feed.js';
import type { Settings } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import { parseRevision } from '../revisions.js';
import {
  CHANGE_FEED_REMEDY,
  changeOf,
  isChangeEvent,
  isFlattened,
  timeWithoutSchema,
  type Change,
} from './debezium.js';
import { isConnectEnvelope, isDump, unwrap } from './envelopes.js';
import { isFields, type RecordContext, type Scope, type Source } from './paths.js';
import { RowIds } from './row-ids.js';
import { asText, RowMapper, type RowSink, type WantedColumns } from './row-mapper.js';
import { NO_VERSION, versionOfRevision, type Version } from './version.js';

export type FeedSettings = FeedRules &
  Pick<Settings, 'duplicates' | 'idColumn' | 'revisionColumn' | 'time' | 'value' | 'frequency'>;

/** Under `upsert`: the rows that had this id no longer count. */
export interface Replacement extends Version {
  readonly id: string;
  /** Whether the old rows go even if the new ones are refused, as they do when a table has changed. */
  readonly isCertain: boolean;
  /** Set if the id is said to have had no row before. */
  readonly isNew?: boolean;
}

export interface FeedSink extends RowSink {
  /** The rows from here to the next call, or to the record's end, take the place of others, or of none. */
  replace(replacement: Replacement | undefined): void;
}

/** Times that are counted from 1970 in UTC, whatever a table's own columns are. */
const INSTANT_PATH = /^\$timestamp$|ts_[mun]s$/;

const badRecord = (reason: string): TreecastError => new TreecastError('BAD_INPUT', reason);

/** Whether a record is more than a flat row, though no setting says so. For a flat row this is quick. */
export const isWrapped = (value: unknown): boolean =>
  isFields(value) &&
  (isFlattened(value) ||
    ((value.op !== undefined || value.payload !== undefined || value.key !== undefined) &&
      (isChangeEvent(value) || isConnectEnvelope(value) || isDump(value))));

export class FeedReader {
  /** Whether even flat records must go through `read`. */
  readonly readsAll: boolean;
  readonly #settings: FeedSettings;
  readonly #mapper: RowMapper;
  readonly #ids: RowIds;
  readonly #revision: Source | undefined;

  constructor(settings: FeedSettings, columns: WantedColumns) {
    const { revisionColumn } = settings;
    this.#settings = settings;
    this.#mapper = new RowMapper(settings, columns);
    this.#ids = new RowIds(settings, this.#mapper);
    this.#revision = revisionColumn === undefined ? undefined : this.#mapper.sourceOf(revisionColumn);
    this.readsAll = hasFeedRules(settings) || settings.duplicates === 'upsert';
  }

  pathOf(column: string): string | undefined {
    return this.#mapper.pathOf(column);
  }

  /** A value of null is a tombstone. Throws BAD_INPUT for a record that is at fault as a whole. */
  read(given: unknown, outer: RecordContext, sink: FeedSink): void {
    const { value, wrappers, context, hasSchema, isChangeRow } = unwrap(given, outer);
    const { changes, duplicates, where } = this.#settings;
    const scopeOf = (record: unknown): Scope => ({ values: [record], wrappers, context });
    if (value === null) return this.#readTombstone(scopeOf(undefined), sink);
    if (!isFields(value)) throw badRecord(`Expected a JSON object, not ${quote(value)}.`);

    const isChange = changes !== undefined || isChangeRow || isChangeEvent(value) || isFlattened(value);
    if (duplicates !== 'upsert') {
      // Whoever picks events by their operation knows what they are.
      if (isChange && (where?.op ?? where?.__op) === undefined)
        throw badRecord(`This is one of Debezium's change events. ${CHANGE_FEED_REMEDY}`);
      return this.#readEvents(scopeOf(value), sink);
    }
    if (!isChange) return this.#readUpserts(scopeOf(value), sink);
    const change = changeOf(value);
    if (!change) return sink.filtered();
    if (change.row !== value) wrappers.unshift(value);
    this.#readChange(scopeOf(change.row), change, hasSchema, sink);
  }

  /** Items that share their record's id must not be taken for repeats of each other. */
  #readEvents(scope: Scope, sink: FeedSink): void {
    const { each, idColumn } = this.#settings;
    const id = each === undefined ? undefined : this.#ids.ofRecord(scope);
    if (id === undefined) return this.#mapper.map(scope, sink);
    this.#mapper.map(scope, {
      ...forwarding(sink),
      row: (row, item) => sink.row(Object.assign(row, { [idColumn!]: `${id}#${item}` }), item),
    });
  }

  #readUpserts(scope: Scope, sink: FeedSink): void {
    const { idColumn, value = 'y' } = this.#settings;
    const replace = (id: string | undefined): void =>
      sink.replace(id === undefined ? undefined : { id, ...this.#versionOf(scope), isCertain: false });
    const recordId = this.#ids.ofRecord(scope);
    if (recordId !== undefined || idColumn === undefined) {
      replace(recordId);
      return this.#mapper.map(scope, sink);
    }
    this.#mapper.map(scope, {
      row: (row, item) => {
        const id = this.#ids.ofItem(scope);
        replace(id);
        // A row that only brings regressors replaces no other, and needs no id.
        if (id !== undefined || row[idColumn] !== undefined || row[value] === undefined) sink.row(row, item);
        else sink.fault(this.#mapper.missing(scope, this.pathOf(idColumn) ?? idColumn, 'idColumn'), item);
      },
      fault: (reason, item) => (replace(undefined), sink.fault(reason, item)),
      filtered: () => (replace(this.#ids.ofItem(scope)), sink.filtered()),
    });
  }

  #readChange(scope: Scope, change: Change, hasSchema: boolean, sink: FeedSink): void {
    const { time = 'ds', frequency, idColumn } = this.#settings;
    const id = this.#ids.ofChange(scope);
    if (id === undefined) {
      const lack = idColumn === undefined ? 'no key, and no field "id"' : `no ${quote(idColumn)} (idColumn)`;
      throw badRecord(`The change event has ${lack}. Set idColumn to the table's primary key.`);
    }
    // Of a deleted row, Postgres may give only the key, and zeros for the rest.
    const version = !this.#revision ? change : change.isDelete ? NO_VERSION : this.#versionOf(scope);
    const { revision, position, isSnapshot } = version;
    sink.replace({ id, revision, position, isSnapshot, isCertain: true, isNew: change.isNew });
    if (change.isDelete) return;
    if (hasSchema || frequency === 'step' || INSTANT_PATH.test(this.pathOf(time) ?? time))
      return this.#mapper.map(scope, sink);
    this.#mapper.map(scope, {
      ...forwarding(sink),
      row: (row, item) => sink.row(time in row ? { ...row, [time]: timeWithoutSchema(row[time]) } : row, item),
    });
  }

  #readTombstone(scope: Scope, sink: FeedSink): void {
    const { duplicates, changes } = this.#settings;
    if (duplicates !== 'upsert') {
      throw badRecord(
        'The record is empty: a tombstone. If it deletes a row, set changes to debezium, or duplicates to upsert.',
      );
    }
    const id = this.#ids.ofTombstone(scope);
    if (id !== undefined) sink.replace({ id, ...NO_VERSION, isCertain: true });
    // After a delete, which has done the work.
    else if (changes !== undefined) sink.filtered();
    else throw badRecord('The record is a tombstone, but its key does not hold the id of a row to delete.');
  }

  #versionOf(scope: Scope): Version {
    if (!this.#revision) return NO_VERSION;
    const given = this.#revision(scope);
    return versionOfRevision(parseRevision(given instanceof Date ? given.toJSON() : (asText(given) ?? '')));
  }
}

const forwarding = (sink: RowSink): Omit<RowSink, 'row'> => ({
  fault: (reason, item) => sink.fault(reason, item),
  filtered: () => sink.filtered(),
});
