/** Chooses the sheets of a workbook to read. */
import { messageOf, quote, TreecastError } from '../../core/errors.js';
import { expectedNames, foldName, listNames } from '../column-plan.js';
import { GridReader } from '../grid.js';
import { matchesIn, MOST_TITLE_ROWS } from '../header.js';
import { withConstants } from '../parts.js';
import { badInput, type PartReader, type Reading } from '../reading.js';
import type { Zip } from '../zip.js';
import { readSheet, type Sheet } from './read-sheet.js';
import { openWorkbook, type SheetEntry } from './workbook.js';

type NamedSheet = Sheet & { readonly name: string };

const ALL = 'all';
/** A column of this name holds each row's sheet, if it is asked for. */
const SHEET_COLUMN = 'sheet';

const sourceOf = ({ source }: Reading, sheet: string): string => `${source}, sheet ${quote(sheet)}`;

/** `path` is that of the workbook's own part. `constants` are as for `withConstants`. */
export function sheetReaders(
  zip: Zip,
  path: string,
  constants: ReadonlyMap<string, string>,
  reading: Reading,
): PartReader[] {
  try {
    const workbook = openWorkbook(zip, path, reading.request.percents);
    const read = ({ name, path }: SheetEntry): NamedSheet[] =>
      path ? [{ name, ...readSheet(zip.read(path), workbook, sourceOf(reading, name)) }] : [];
    return chooseSheets(workbook.sheets, read, reading).map((sheet) => readerOf(sheet, constants, reading));
  } catch (cause) {
    if (cause instanceof TreecastError) throw cause;
    const problem = `it cannot be read as a workbook (${messageOf(cause)})`;
    throw badInput(reading.source, `${problem}. Save it again, as xlsx or CSV.`, cause);
  }
}

function readerOf(
  { name, rows, uncalculated }: NamedSheet,
  ofFile: ReadonlyMap<string, string>,
  whole: Reading,
): PartReader {
  const source = sourceOf(whole, name);
  const constants = expectedNames(whole).has(SHEET_COLUMN) ? new Map([...ofFile, [SHEET_COLUMN, name]]) : ofFile;
  return () =>
    withConstants(constants, { ...whole, source }, (reading) => {
      const grid = new GridReader(reading);
      for (const { cells, line } of rows) grid.add(cells, line);
      if (uncalculated.length > 0) {
        const which = uncalculated[0] + (uncalculated.length > 1 ? ` and ${uncalculated.length - 1} more` : '');
        const remedy = 'Open the workbook in a spreadsheet and save it, so that they are calculated';
        reading.notes.push(`${source}: formulas with no stored result are unknown: ${which}. ${remedy}.`);
      }
      return grid.finish();
    });
}

function chooseSheets(
  entries: readonly SheetEntry[],
  read: (entry: SheetEntry) => NamedSheet[],
  reading: Reading,
): NamedSheet[] {
  const { source, settings, notes } = reading;
  const names = entries.map(({ name }) => name);
  const wanted = settings.sheet && foldName(settings.sheet);
  const named = entries.find(({ name }) => foldName(name) === wanted) ?? entries[Number(wanted) - 1];
  if (named?.path) return read(named);
  if (wanted && wanted !== ALL) {
    const problem = `${source} has no sheet ${quote(settings.sheet)}${named ? ' with cells' : ''}`;
    throw new TreecastError('BAD_SETTING', `${problem}. Set sheet to one of ${listNames(names)}, or to ${ALL}.`);
  }

  const filled = entries.flatMap((entry) => (entry.isHidden ? [] : read(entry))).filter(({ rows }) => rows.length > 0);
  if (filled.length === 0) throw badInput(source, 'every sheet is empty or hidden.');
  // A cover sheet has none of the expected names, and seldom more than one column.
  const expected = expectedNames(reading);
  const scores = filled.map(({ rows }) =>
    Math.max(
      ...rows
        .slice(0, MOST_TITLE_ROWS)
        .map(({ cells }) => 2 * matchesIn(cells, expected) + (cells.filter((cell) => cell !== '').length > 1 ? 1 : 0)),
    ),
  );
  const best = Math.max(...scores);
  const chosen = filled.filter((_, at) => scores[at] === best).slice(0, wanted ? undefined : 1);
  const chosenNames = chosen.map(({ name }) => name);
  if (wanted) {
    const left = names.filter((name) => !chosenNames.includes(name));
    const aside =
      left.length > 0 ? ` These are hidden or lack their columns, and were left out: ${listNames(left)}.` : '';
    notes.push(`Read the sheets ${listNames(chosenNames)} as one table.${aside}`);
  } else if (filled.length > 1 || entries.some(({ isHidden }) => isHidden)) {
    notes.push(`Read sheet ${listNames(chosenNames)} of ${listNames(names)}; set sheet to read another, or to ${ALL}.`);
  }
  return chosen;
}
