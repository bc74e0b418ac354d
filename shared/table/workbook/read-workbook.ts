import { unzipSync, zipSync } from 'fflate';
import readXlsxFile from 'read-excel-file/node';
import { DAY_MS, isoDate, isoDateTime, SECOND_MS } from '../../core/calendar/civil.js';
import { messageOf, quote, TreecastError } from '../../core/errors.js';
import { expectedNames, foldName, listNames } from '../column-plan.js';
import { textOf } from '../columns.js';
import { GridReader } from '../grid.js';
import { type Cell, matchesIn, widthOf } from '../header.js';
import { badInput, type PlacedTable, type Reading } from '../reading.js';

interface Sheet {
  readonly name: string;
  readonly rows: Cell[][];
}

export async function readWorkbook(bytes: Buffer, reading: Reading): Promise<PlacedTable> {
  const workbook = await readSheets(bytes).catch((cause: unknown) => {
    const problem = `it is a zip file, but cannot be read as a workbook (${messageOf(cause)})`;
    throw badInput(reading.source, `${problem}. Unzip it, or save it as xlsx or CSV.`, cause);
  });
  const sheets = workbook.map(({ sheet, data }) => ({ name: sheet, rows: data.map((row) => row.map(cellOf)) }));
  const { name, rows } = chooseSheet(sheets, reading);
  const grid = new GridReader({ ...reading, source: `${reading.source}, sheet ${quote(name)}` });
  rows.forEach((cells, at) => grid.add(cells, at + 1));
  return grid.finish();
}

const ERROR_TYPE = /(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])/g;

/** The library reads a failed formula as an empty cell. Marked as text, it reads as `#DIV/0!`, as it does in CSV. */
async function readSheets(bytes: Buffer): ReturnType<typeof readXlsxFile<number>> {
  const files = unzipSync(bytes, { filter: ({ name }) => /\.(xml|rels)$/.test(name) });
  for (const [name, { buffer, byteOffset, length }] of Object.entries(files)) {
    const xml = Buffer.from(buffer, byteOffset, length);
    if (!xml.includes('t="e"') && !xml.includes("t='e'")) continue;
    files[name] = Buffer.from(xml.toString('latin1').replace(ERROR_TYPE, '$1str'), 'latin1');
  }
  return readXlsxFile(Buffer.from(zipSync(files, { level: 0 })));
}

function cellOf(value: unknown): Cell {
  if (typeof value === 'number') return value;
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return textOf(value);
  // A workbook's times have no zone, and are fractions of a day that may fall just short of the second.
  const wall = Math.round(value.getTime() / SECOND_MS) * SECOND_MS;
  return wall % DAY_MS === 0 ? isoDate(wall / DAY_MS) : isoDateTime(wall);
}

function chooseSheet(sheets: Sheet[], reading: Reading): Sheet {
  const { source, settings, notes } = reading;
  const names = sheets.map(({ name }) => name);
  if (settings.sheet !== undefined) {
    const wanted = foldName(settings.sheet);
    const sheet = sheets.find(({ name }) => foldName(name) === wanted) ?? sheets[Number(wanted) - 1];
    if (sheet) return sheet;
    const message = `${source} has no sheet ${quote(settings.sheet)}. Set sheet to one of ${listNames(names)}.`;
    throw new TreecastError('BAD_SETTING', message);
  }
  const filled = sheets.filter(({ rows }) => rows.some((cells) => widthOf(cells) > 0));
  if (filled.length === 0) throw badInput(source, 'every sheet is empty.');
  // A cover sheet has none of the expected names, and seldom more than one column.
  const expected = expectedNames(reading);
  const fit = (cells: Cell[]): number =>
    2 * matchesIn(cells, expected) + (cells.filter((cell) => cell !== '').length > 1 ? 1 : 0);
  const scores = filled.map(({ rows }) => Math.max(...rows.slice(0, 50).map(fit)));
  const sheet = filled[scores.indexOf(scores.reduce((a, b) => Math.max(a, b)))];
  if (filled.length > 1)
    notes.push(`Read sheet ${quote(sheet.name)} of ${listNames(names)}; set sheet to read another.`);
  return sheet;
}
