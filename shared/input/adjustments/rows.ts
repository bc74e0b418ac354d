/** Checks the cells of one adjustment, whether they come from a table, a workbook, flags or a request. */
import type { Adjustment } from '../../core/adjust/adjustment.js';
import { quote } from '../../core/errors.js';
import { readSpelling } from '../../table/numbers.js';
import { badCell, badInput } from '../../table/reading.js';

export const ADJUSTMENT_COLUMNS = [
  ...['level', 'unique_id', 'ds', 'from', 'to'],
  ...['value', 'change', 'by', 'reason', 'id'],
] as const;

/** An adjustment as it was written, and where. */
export interface PlacedAdjustment {
  readonly adjustment: Adjustment;
  readonly place: string;
}

/** By column name. An empty cell is left out. */
export type Cells = ReadonlyMap<string, string | number>;

const MOST_CHARACTERS = { id: 100, by: 200, reason: 2000 };

/** `doubtsPoints` is for files in which a point may mark thousands, as it does where cells end in semicolons. */
export function adjustmentOf(cells: Cells, place: string, doubtsPoints = false): PlacedAdjustment {
  const text = (name: string): string | undefined => cells.get(name)?.toString();
  const [unique_id, ds] = [text('unique_id'), text('ds')];
  if (unique_id === undefined) throw badInput(place, 'an adjustment needs a unique_id, as in the forecast table.');
  if (cells.has('value') === cells.has('change')) {
    throw badInput(place, 'an adjustment needs either a value, or a change such as +10% or -40.');
  }
  if (ds !== undefined && (cells.has('from') || cells.has('to'))) {
    throw badInput(place, 'an adjustment takes ds, or from and to, but not both.');
  }
  // Under another name, its period would be missed, and it would hold for all of them.
  const stray = [...cells.keys()].find((name) => !(ADJUSTMENT_COLUMNS as readonly string[]).includes(name));
  if (stray !== undefined && ds === undefined && !(cells.has('from') && cells.has('to'))) {
    throw badInput(place, `${quote(stray)} is not one of ${ADJUSTMENT_COLUMNS.join(', ')}. Rename or remove it.`);
  }
  const [value, change] = [cells.get('value'), cells.get('change')];
  const adjustment = {
    id: text('id'),
    level: text('level'),
    unique_id,
    from: ds ?? text('from'),
    to: ds ?? text('to'),
    value: value === undefined ? undefined : numberOf(value, place, 'value', doubtsPoints),
    change: change === undefined ? undefined : changeOf(change, place, doubtsPoints),
    by: text('by'),
    reason: text('reason'),
  };
  checkLengths(adjustment, place);
  return { adjustment, place };
}

export function checkLengths(texts: Pick<Adjustment, keyof typeof MOST_CHARACTERS>, place: string): void {
  for (const name of ['id', 'by', 'reason'] as const) {
    if ((texts[name]?.length ?? 0) > MOST_CHARACTERS[name])
      throw badInput(place, `its ${name} is over ${MOST_CHARACTERS[name]} characters. Shorten it.`);
  }
}

function changeOf(cell: string | number, place: string, doubtsPoints: boolean): string {
  const percent = typeof cell === 'string' ? /^(.+)%$/.exec(cell)?.[1] : undefined;
  const figure = numberOf(percent ?? cell, place, 'change', doubtsPoints);
  if (percent !== undefined && figure < -100) throw badCell(place, 'change', `${quote(cell)} is more than all of it.`);
  return `${figure < 0 ? '' : '+'}${figure}${percent === undefined ? '' : '%'}`;
}

/** `1.250` is usually read as programs write it. `1,250` could be either, and is refused. */
function numberOf(cell: string | number, place: string, column: string, doubtsPoints: boolean): number {
  const spelling = typeof cell === 'number' ? { value: cell } : readSpelling(cell.trim().replace(/^([+-]) +/, '$1'));
  if (!spelling || !(Math.abs(spelling.value) < 1e100)) {
    const example = column === 'change' ? '+10% or -40' : '1250';
    throw badCell(place, column, `${quote(cell)} is not a number that a forecast could take, such as ${example}.`);
  }
  if (spelling.doubt === ',' || (spelling.doubt && doubtsPoints)) {
    throw badCell(place, column, `the mark in ${quote(cell)} may be for thousands or decimals. Write it without one.`);
  }
  return spelling.doubt ? spelling.value / 1000 : spelling.value;
}
