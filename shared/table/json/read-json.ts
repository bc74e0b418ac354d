import { DAY_MS, isoDate, isoDateTime } from '../../core/calendar/civil.js';
import { messageOf, TreecastError } from '../../core/errors.js';
import { fromRows, offerRows, RowCollector } from '../convert.js';
import { LONGEST_DOCUMENT } from '../input-text.js';
import { badInput, Lines, type PlacedTable, type Reading, type RecordCollector } from '../reading.js';
import type { Row } from '../table.js';

const NEEDS_REPAIR = /[:,[]\s*(?:-?\d{16}|NaN|-?Infinity)/;
/** How pandas writes a time in an index: as milliseconds, or as ISO text. */
const INDEX_TIME = /^-?\d{9,13}$|^\d{4}-\d\d/;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?(?:\d[\d.eE+-]*|Infinity)|NaN/g;

/** Reads JSON Lines as they come, or one JSON document whole, from pieces of whole lines. Undefined as for a `PartReader`. */
export async function readJson(
  first: string,
  rest: AsyncIterable<string>,
  reading: Reading,
): Promise<PlacedTable | undefined> {
  const { source, request } = reading;
  if (isLines(first.trimStart())) return readLines(first, rest, reading);
  let text = first;
  for await (const more of rest) {
    if ((text += more).length <= LONGEST_DOCUMENT) continue;
    throw new TreecastError('LIMIT', `${source}: a JSON document may be 500 MB. Use JSON Lines, which has no limit.`);
  }
  const place = (row: number): string => `${source}, row ${row + 1}`;
  const document = parse(text, source);
  const rows = request.records?.isRecord(document) ? [document] : rowsIn(document, source);
  return offerRows(rows, request.records, place) ? undefined : { table: fromRows(rows as Row[], place), place };
}

/** Whether the first line is a whole object, and a row rather than a table on one line. */
function isLines(text: string): boolean {
  const end = text.indexOf('\n');
  const line = text.slice(0, end).trimEnd();
  if (!line.startsWith('{') || !line.endsWith('}')) return false;
  return text.slice(end).trim() !== '' || !/:\s*[[{]/.test(line);
}

async function readLines(
  first: string,
  rest: AsyncIterable<string>,
  { source, request }: Reading,
): Promise<PlacedTable | undefined> {
  const lines = new Lines();
  const place = (row: number): string => `${source}, line ${lines.of(row)}`;
  const rows = new RowCollector(place);
  let line = 0;
  let collector: RecordCollector | undefined;
  const read = (text: string): void => {
    for (const record of text.slice(0, -1).split('\n')) {
      line++;
      if (record.trim() === '') continue;
      const row = parse(record, source, line);
      if (lines.rowCount === 0 && request.records?.wants(row)) collector = request.records;
      lines.add(line);
      if (collector) collector.add(row, `${source}, line ${line}`);
      else rows.add(row);
    }
  };
  read(first);
  for await (const text of rest) read(text);
  return collector ? undefined : { table: rows.finish(), place };
}

/** Python writes NaN and Infinity, which JSON lacks, and `JSON.parse` would round the digits off a long id. */
function repair(token: string): string {
  if (token === 'NaN') return 'null';
  return /^-?(\d{16,}|Infinity)$/.test(token) && !Number.isSafeInteger(+token) ? `"${token}"` : token;
}

const repaired = (text: string): string => (NEEDS_REPAIR.test(text) ? text.replace(TOKEN, repair) : text);

/** As `JSON.parse`, but a whole number past 2^53 comes as text, with all its digits. */
export const parseExactly = (text: string): unknown => JSON.parse(repaired(text));

function parse(text: string, source: string, line?: number): unknown {
  const json = repaired(text);
  try {
    return JSON.parse(json);
  } catch (cause) {
    const position = /position (\d+)/.exec(messageOf(cause))?.[1];
    const at = line ?? (position && json.slice(0, +position).split('\n').length);
    const problem = messageOf(cause)
      .replace(/ in JSON at position.*| is not valid JSON$/s, '')
      .replace(/\s+/g, ' ');
    throw badInput(at ? `${source}, line ${at}` : source, `it is not valid JSON (${problem}). Correct it.`, cause);
  }
}

const isObject = (value: unknown): value is Row => typeof value === 'object' && value !== null;
const isFlat = (value: unknown): value is Row => isObject(value) && !Object.values(value).some(isObject);

/** The rows of an array of objects, of an object that wraps one, or of the other shapes that pandas writes. */
function rowsIn(document: unknown, source: string): unknown[] {
  if (Array.isArray(document)) return document;
  const members = isObject(document) ? Object.entries(document) : [];
  const { columns, data, index: labels } = Object.fromEntries(members);
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    const rows = data.map((cells: unknown[]) =>
      Object.fromEntries(columns.map((name, at) => [String(name), cells[at]])),
    );
    return Array.isArray(labels) ? withIndex(rows, labels.map(String)) : rows;
  }
  const lists = members.filter(([, value]) => Array.isArray(value) && value.some(isObject));
  if (lists.length === 1) return lists[0][1] as unknown[];

  const tables = members.flatMap(([name, value]) => (isFlat(value) ? { name, cells: value } : []));
  const index = Object.keys(tables[0]?.cells ?? {});
  const aligned = tables.every(({ cells }) => Object.keys(cells).length === index.length);
  if (tables.length > 0 && tables.length === members.length && aligned) {
    const names = tables.map(({ name }) => name);
    if (
      names.every((name) => /^\d+$/.test(name) || INDEX_TIME.test(name)) &&
      !index.every((at) => INDEX_TIME.test(at))
    ) {
      return withIndex(
        tables.map(({ cells }) => cells),
        names,
      );
    }
    const rows = index.map((at) => Object.fromEntries(tables.map(({ name, cells }) => [name, cells[at]])));
    return withIndex(rows, index);
  }
  throw badInput(source, 'this JSON is not a table. Give an array of objects, or one object a line.');
}

/** pandas writes its index without a name. Row numbers say nothing, but times become a column. */
function withIndex(rows: Row[], labels: readonly string[]): Row[] {
  if (!labels.every((label) => label === '0' || INDEX_TIME.test(label)) || labels.join() === '0') return rows;
  // Some versions write seconds. As milliseconds these would all lie in early 1970.
  const unit = labels.every((label) => Math.abs(+label) < 1e10) ? 1000 : 1;
  const spell = (wall: number): string => (wall % DAY_MS === 0 ? isoDate(wall / DAY_MS) : isoDateTime(wall, 0));
  return rows.map((row, at) => ({ index: Number.isNaN(+labels[at]) ? labels[at] : spell(+labels[at] * unit), ...row }));
}
