import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../core/calendar/frequency.js';
import { loadStructure } from '../../input/load-structure.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import type { Table } from '../../table/table.js';
import { hasRows } from '../fresh-start.js';
import type { Log } from '../log/port.js';
import { topicsOf } from '../log/topics.js';
import { namedFor, storedReading } from '../reading.js';
import type { RowRules } from '../rows/fields.js';
import { findStream, storedRules } from './find-stream.js';
import { loadForSending } from './load-for-sending.js';

export interface StreamTable {
  /** With the column names that ingest looks for. */
  readonly table: Table;
  /** Set if JSON records go in the table's place, which then has a row for each. */
  readonly values?: readonly Uint8Array[] | undefined;
  /** The greatest time that has a value. */
  readonly last: string | undefined;
  /** The sender's own, with the stream's topics and its rule for duplicates. */
  readonly settings: Settings;
  /** How the stream will read the rows, if it or the sender can say. */
  readonly rules: RowRules | undefined;
  readonly notes: string[];
}

/** Reads a file with what the stream has stored of its settings, and `options` over those. `log` may not exist yet. */
export async function readForStream(log: Log | undefined, data: Data, options: Options): Promise<StreamTable> {
  const own = parseSettings(options);
  const found = log ? await findStream(log, own) : { manifest: undefined, topics: topicsOf(own) };
  const { topics } = found;
  // A stream with no rows takes the settings of its next start, which the sender's are more likely to be.
  const isUnsettled = own.frequency !== undefined && !(log && (await hasRows({ log, topics })));
  const reading = log && !isUnsettled ? await storedReading(log, topics) : undefined;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings = reading ? parseSettings({ ...reading.settings, ...Object.fromEntries(given) }) : own;
  const rules = reading ? reading.keeping && (await storedRules(found, reading, own)) : await ownRules(own);
  const { table, values, last, notes } = await loadForSending(await sourceOf(data), settings, rules?.settings);
  if (!found.manifest) {
    notes.push(
      `No stream named ${own.name} has run here yet, so the rows wait in ${topics.observations}. If one is running, check --name.`,
    );
  }
  return {
    table: reading && !values ? namedFor(reading, table, settings) : table,
    values,
    last,
    settings: { ...own, topics, duplicates: rules?.settings.duplicates ?? own.duplicates },
    rules,
    notes,
  };
}

async function ownRules(settings: Settings): Promise<RowRules | undefined> {
  if (settings.frequency === undefined) return undefined;
  return { settings, calendar: createCalendar(calendarSpecOf(settings)), structure: await loadStructure(settings) };
}
