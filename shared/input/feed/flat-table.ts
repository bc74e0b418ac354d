/** What the settings for feeds mean for a table that is flat already, such as a CSV file. */
import type { FeedRules } from '../../config/feed.js';
import type { Settings } from '../../config/settings.js';
import { quote } from '../../core/errors.js';
import { nameFinder } from '../../table/column-plan.js';
import { asText, takeRows, textColumn } from '../../table/columns.js';
import { joinParts } from '../../table/parts.js';
import { sourceName } from '../../table/read-table.js';
import { badInput, type ColumnChoice, type PlacedTable } from '../../table/reading.js';
import type { Table, TableSource } from '../../table/table.js';
import { revisionsOf } from '../revisions.js';
import { CHANGE_FEED_REMEDY } from './debezium.js';
import { countNotes, noRowLeft } from './file-feed.js';
import { keptTexts } from './row-mapper.js';
import { versionOfRevision } from './version.js';

/** Throws BAD_INPUT for the header of a change feed, whose deletes only the reader of records knows. */
export function refuseChangeTable({ columns }: Table, source: string): void {
  if (!columns.some(({ name }) => name === '__deleted' || name === '__op')) return;
  throw badInput(source, `these are Debezium's change events, which must come as JSON. ${CHANGE_FEED_REMEDY}`);
}

/** Applies `where` to tables, by the columns that each has. A history file often lacks those that its feed needs. */
export class FlatFilter {
  readonly #rules: FeedRules;
  readonly #remarks = new Set<string>();
  /** Those of the table that is being read. */
  #conditions: { readonly name: string; readonly kept: ReadonlySet<string | null> }[] = [];
  #filtered = 0;

  constructor(rules: FeedRules) {
    this.#rules = rules;
  }

  get notes(): string[] {
    return [...this.#remarks, ...countNotes({ filtered: this.#filtered })];
  }

  /** `choice`, with the columns that `apply` will look at. */
  widened(choice: ColumnChoice, preview: Table): ColumnChoice {
    const { fields, each, changes, where = {} } = this.#rules;
    if (fields ?? each ?? changes)
      this.#remarks.add('fields, each and changes are for JSON records, so the flat table was read by its own header.');
    const inHeader = nameFinder(preview.columns.map(({ name }) => name));
    const named = [...(choice.text ?? []), ...(choice.numbers ?? [])];
    this.#conditions = Object.entries(where).flatMap(([path, kept]) => {
      if (inHeader(path).length > 0) return { name: named[nameFinder(named)(path)[0]] ?? path, kept: keptTexts(kept) };
      this.#remarks.add(`The table has no column ${quote(path)}, so where keeps its rows.`);
      return [];
    });
    const more = this.#conditions.map(({ name }) => name).filter((name) => !named.includes(name));
    if (more.length === 0) return choice;
    const labels = choice.labels?.filter((name) => nameFinder(more)(name).length === 0);
    return { ...choice, text: [...(choice.text ?? []), ...more], labels };
  }

  apply(part: PlacedTable): PlacedTable {
    if (this.#conditions.length === 0) return part;
    const { rowCount, columns } = part.table;
    const tests = this.#conditions.map(({ name, kept }) => {
      const { codes, dictionary } = asText(columns.find((column) => column.name === name)!);
      return (row: number): boolean => kept.has(dictionary[codes[row]] ?? null);
    });
    const filtered = keepRows(part, (row) => tests.every((test) => test(row)));
    this.#filtered += rowCount - filtered.table.rowCount;
    return filtered;
  }

  checkRowsLeft(parts: readonly PlacedTable[], source: TableSource): void {
    if (parts.every(({ table }) => table.rowCount === 0)) throw noRowLeft(sourceName(source), this.#filtered);
  }
}

/** Under `upsert`, the parts without the rows whose place a later one with their id has taken. */
export function withoutReplaced<Part extends PlacedTable & { readonly wide: boolean }>(
  parts: readonly Part[],
  { idColumn, revisionColumn }: Settings,
  notes: string[],
): readonly Part[] {
  if (idColumn === undefined || parts.length === 0) return parts;
  if (parts.some(({ wide }) => wide))
    throw badInput(parts[0].place(0), 'a wide table has many values to an id, so it cannot be read under upsert.');
  const { table, place } = joinParts(parts);
  const { codes, dictionary } = textColumn(table, idColumn);
  const revisions = revisionColumn === undefined ? [] : revisionsOf(textColumn(table, revisionColumn), place).values;
  const rank = (row: number): number => versionOfRevision(revisions[row] ?? NaN).revision;
  const latest = new Int32Array(dictionary.length).fill(-1);
  codes.forEach((code, row) => {
    if (code >= 0 && rank(row) >= rank(latest[code])) latest[code] = row;
  });
  const isKept = (row: number): boolean => codes[row] < 0 || latest[codes[row]] === row;
  notes.push(...countNotes({ replaced: codes.filter((_, row) => !isKept(row)).length }));
  let end = 0;
  return parts.map((part) => {
    const start = end;
    end += part.table.rowCount;
    return keepRows(part, (row) => isKept(start + row));
  });
}

function keepRows<Part extends PlacedTable>(part: Part, isKept: (row: number) => boolean): Part {
  const { table, place } = part;
  const kept = Int32Array.from({ length: table.rowCount }, (_, row) => row).filter(isKept);
  return {
    ...part,
    table: { rowCount: kept.length, columns: table.columns.map((column) => takeRows(column, kept)) },
    place: (row: number) => place(kept[row]),
  };
}
