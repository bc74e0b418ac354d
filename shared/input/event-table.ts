/** Events from a table of names and dates. Prophet's holidays table is one. */
import { stat } from 'node:fs/promises';
import type { CalendarSpec } from '../core/calendar/calendar.js';
import { DAY_MS } from '../core/calendar/civil.js';
import { quote, TreecastError } from '../core/errors.js';
import { WIDEST_WINDOW, type WindowedEvent } from '../core/models/design/events.js';
import { textColumn } from '../table/columns.js';
import { readTable } from '../table/read-table.js';
import { canonicalTimes } from './read-times.js';
import { badCell, badInput, type ColumnChoice, type PlacedTable } from '../table/reading.js';
import type { Table } from '../table/table.js';

const NAME_COLUMNS = ['holiday', 'event', 'name'];
const DATE_COLUMNS = ['ds', 'date'];
const BEFORE = /^\s*lower[ _.-]?window\s*$/i;
const AFTER = /^\s*upper[ _.-]?window\s*$/i;

const tables = new Map<string, { version: string; events: Promise<WindowedEvent[]> }>();

/** Every shard of every run asks, so a table is read again only when its file has changed. */
export async function tableEvents(path: string, dateOrder: CalendarSpec['dateOrder']): Promise<WindowedEvent[]> {
  const file = await stat(path).catch(() => undefined);
  if (!file && path !== '-') {
    const remedy = "Give a country's two-letter code, such as US or DE-BY, or check the path.";
    throw new TreecastError('BAD_SETTING', `holidays ${quote(path)} is not a country code or a file. ${remedy}`);
  }
  // A pipe has no version, and can be read only once.
  const version = JSON.stringify([dateOrder, file?.isFile() && [file.ino, file.size, file.mtimeMs]]);
  let entry = tables.get(path);
  if (entry?.version !== version) tables.set(path, (entry = { version, events: readEvents(path, dateOrder) }));
  return entry.events.catch((error: unknown) => {
    tables.delete(path);
    throw error;
  });
}

async function readEvents(path: string, dateOrder: CalendarSpec['dateOrder']): Promise<WindowedEvent[]> {
  const text = [...NAME_COLUMNS, ...DATE_COLUMNS];
  const named = { text, optional: text };
  const choose = ({ columns }: Table): ColumnChoice => {
    const numbers = columns.map(({ name }) => name).filter((name) => BEFORE.test(name) || AFTER.test(name));
    return { ...named, numbers };
  };
  const read = await readTable(path, {}, { ...named, choose });
  const { table, place } = read;
  const names = textColumn(table, firstPresent(table, NAME_COLUMNS, path));
  const dates = textColumn(table, firstPresent(table, DATE_COLUMNS, path));
  if (table.rowCount === 0) return [];

  // An event falls on the date that its cell shows, whatever time or offset follows.
  const { dictionary } = canonicalTimes(dates, { frequency: 'day', dateOrder }, place).column;
  const days = dictionary.map((time) => Date.parse(time.slice(0, 10)) / DAY_MS);
  return Array.from(names.codes, (code, row): WindowedEvent => {
    if (code < 0) throw badCell(place(row), names.name, 'the event has no name. Name it, or delete the row.');
    const event = { name: names.dictionary[code], day: days[dates.codes[row]] };
    const [before, after] = [reach(read, row, BEFORE, -1), reach(read, row, AFTER, 1)];
    return before === undefined && after === undefined ? event : { ...event, window: [before ?? 0, after ?? 0] };
  });
}

function firstPresent({ columns }: Table, choices: readonly string[], path: string): string {
  const found = choices.find((choice) => columns.some(({ name }) => name === choice));
  if (found) return found;
  const problem = `a table of holidays needs a column named ${choices.map(quote).join(' or ')}.`;
  throw badInput(path, `${problem} Give it a header such as holiday,ds.`);
}

/** How many days a window reaches in one direction, or undefined if the table does not say. */
function reach({ table, place }: PlacedTable, row: number, header: RegExp, direction: 1 | -1): number | undefined {
  const column = table.columns.find(({ name }) => header.test(name));
  if (column?.kind !== 'number' || Number.isNaN(column.values[row])) return undefined;
  const value = column.values[row];
  if (Number.isInteger(value) && value * direction >= 0 && Math.abs(value) <= WIDEST_WINDOW) return Math.abs(value);
  const range = `from 0 to ${direction * WIDEST_WINDOW}`;
  throw badCell(place(row), column.name, `${quote(value)} is not a window. Give a whole number of days ${range}.`);
}
