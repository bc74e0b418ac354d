/** Finds the cells that were typed over in a workbook that Treecast wrote. */
import { messageOf, quote, TreecastError } from '../../core/errors.js';
import type { Cell, GridRow } from '../../table/grid-row.js';
import { badInput } from '../../table/reading.js';
import { FIGURE, PLAN_SHEETS, REASON } from '../../table/workbook/plan-layout.js';
import { readSheet } from '../../table/workbook/read-sheet.js';
import { openWorkbook } from '../../table/workbook/workbook.js';
import { openZip } from '../../table/zip.js';
import { adjustmentOf, type PlacedAdjustment } from './rows.js';

/** Spreadsheets save 15 digits of a number. */
const ROUNDING = 1e-13;

interface NamedRows {
  /** The sheet, as messages name it. */
  readonly place: string;
  readonly rows: readonly GridRow[];
}

interface Baseline {
  /** By a period's header cell: its label, and its column in `nodes`. */
  readonly periods: ReadonlyMap<Cell, { readonly ds: string; readonly column: number }>;
  /** In the workbook's order, top first. */
  readonly nodes: ReadonlyMap<string, GridRow>;
  readonly ids: ReadonlySet<string>;
}

const keyOf = (level: Cell, id: Cell): string => JSON.stringify([String(level), String(id)]);

/**
 * The adjustments that the workbook lists, and then a value for each edited cell; undefined for a workbook from
 * elsewhere. Lower levels come first, so that a total which was edited to match its parts moves nothing more.
 */
export function readEditedWorkbook(
  bytes: Uint8Array,
  source: string,
  mostBytes?: number,
): PlacedAdjustment[] | undefined {
  const sheets = sheetsOf(bytes, source, mostBytes);
  if (!sheets) return undefined;
  const baseline = baselineOf(sheets.get(PLAN_SHEETS.baseline)!);
  const listed = sheets.get(PLAN_SHEETS.adjustments);
  sheets.delete(PLAN_SHEETS.baseline);
  sheets.delete(PLAN_SHEETS.adjustments);

  const edits = new Map<string, Edit>();
  for (const edit of [...sheets.values()].flatMap((sheet) => editsIn(sheet, baseline))) {
    const { unique_id, from, value } = edit.adjustment;
    const twin = edits.get(`${edit.rank} ${from}`);
    if (twin && twin.adjustment.value !== value)
      throw badInput(edit.place, `${quote(unique_id)} has another figure for ${from} in ${twin.place}. Keep one.`);
    edits.set(`${edit.rank} ${from}`, edit);
  }
  return [...(listed ? listedIn(listed) : []), ...[...edits.values()].sort((a, b) => b.rank - a.rank)];
}

function sheetsOf(
  bytes: Uint8Array,
  source: string,
  mostBytes: number | undefined,
): Map<string, NamedRows> | undefined {
  const zip = openZip(bytes, source, mostBytes);
  if (!zip.names.includes('xl/workbook.xml')) return undefined;
  try {
    const workbook = openWorkbook(zip, 'xl/workbook.xml', true);
    if (!workbook.sheets.some(({ name }) => name === PLAN_SHEETS.baseline)) return undefined;
    const sheets = new Map<string, NamedRows>();
    for (const { name, path } of workbook.sheets) {
      if (!path || name === PLAN_SHEETS.details) continue;
      const place = `${source}, sheet ${quote(name)}`;
      sheets.set(name, { place, rows: readSheet(zip.read(path), workbook, place).rows });
    }
    return sheets;
  } catch (cause) {
    if (cause instanceof TreecastError) throw cause;
    throw badInput(source, `it cannot be read as a workbook (${messageOf(cause)}). Save it again.`, cause);
  }
}

function baselineOf({ rows: [header, labels, ...nodes], place }: NamedRows): Baseline {
  if (nodes.length === 0) throw badInput(place, 'it is empty, so edits cannot be told. Write the workbook again.');
  const periods = header.cells.map((cell, column) => [cell, { ds: String(labels.cells[column]), column }] as const);
  return {
    periods: new Map(periods.slice(2).filter(([cell]) => cell !== '')),
    nodes: new Map(nodes.map((row) => [keyOf(row.cells[0], row.cells[1]), row])),
    ids: new Set(nodes.map(({ cells }) => String(cells[1]))),
  };
}

function listedIn({ rows: [header, ...rows], place }: NamedRows): PlacedAdjustment[] {
  return rows.map(({ cells, line }) => {
    const named = cells.flatMap((cell, column) => (cell === '' ? [] : [[String(header.cells[column]), cell] as const]));
    return adjustmentOf(new Map(named), `${place}, row ${line}`);
  });
}

type Edit = PlacedAdjustment & { readonly rank: number };

/** Rows and columns may have been sorted, moved, added or removed, and the sheet renamed. */
function editsIn({ rows, place: sheet }: NamedRows, baseline: Baseline): Edit[] {
  const top = rows.findIndex(({ cells }) => cells.includes('unique_id') || cells.includes('level'));
  const header = rows[top]?.cells ?? [];
  const periods = header.flatMap((cell, at) =>
    baseline.periods.has(cell) ? { at, ...baseline.periods.get(cell)! } : [],
  );
  if (periods.length === 0 || header.includes(FIGURE)) return [];
  const [levelAt, idAt, reasonAt] = ['level', 'unique_id', REASON].map((name) => header.indexOf(name));
  if (levelAt < 0 || idAt < 0) throw badInput(sheet, 'it needs both its columns level and unique_id. Put them back.');

  return rows.slice(top + 1).flatMap(({ cells, line }) => {
    const [level, id] = [cells[levelAt], cells[idAt]];
    // Such as a row of the planner's own sums.
    if (level === '' && !baseline.ids.has(String(id))) return [];
    const written = baseline.nodes.get(keyOf(level, id));
    if (!written) {
      const problem = `the workbook was written with no ${quote(id)} in the level ${quote(level)}`;
      throw badInput(`${sheet}, row ${line}`, `${problem}. Undo the change to that row, or remove it.`);
    }
    return periods.flatMap(({ at, ds, column }) => {
      const [value, before] = [cells[at], written.cells[column]];
      if (value === before || Math.abs(Number(value || NaN) - Number(before)) <= ROUNDING * Math.abs(Number(before)))
        return [];
      const place = `${sheet}, row ${line}, ${ds}`;
      if (value === '') throw badInput(place, 'its forecast was emptied. Type 0 for none, or undo that.');
      const given = Object.entries({ level, unique_id: id, ds, value, reason: cells[reasonAt] ?? '' });
      return { ...adjustmentOf(new Map(given.filter(([, cell]) => cell !== '')), place), rank: written.line };
    });
  });
}
