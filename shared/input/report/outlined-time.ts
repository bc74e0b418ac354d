/** A pivot table's column of dates, in which each year stands once, above its quarters or months. */
import { retexted } from '../../table/columns.js';
import type { TextColumn } from '../../table/table.js';
import { isPartOfYear, isYear, runsOverNewYear } from '../split-time.js';
import { isTotalOverTime } from '../totals/names.js';

export const isOutlinedTime = ({ dictionary }: TextColumn): boolean =>
  isYear(dictionary[0] ?? '') &&
  dictionary.some(isPartOfYear) &&
  dictionary.every((text) => isYear(text) || isPartOfYear(text) || isTotalOverTime(text));

/** Gives each month and quarter the year above it. Those of a fiscal year stay as they are, and so are refused. */
export function withYearsRepeated(column: TextColumn): TextColumn {
  const { codes, dictionary } = column;
  if (!isOutlinedTime(column)) return column;
  const given = Array.from(codes, (code) => dictionary[code] ?? '');
  if (runsOverNewYear(given.filter((text) => isYear(text) || /^\D+$/.test(text)))) return column;
  let year = '';
  const texts = given.map((text) => {
    if (isYear(text)) year = text;
    return isPartOfYear(text) ? `${text.replace(/^q\D*/i, 'Q')} ${year}` : text;
  });
  return retexted({ ...column, dictionary: texts, codes: codes.map((_, row) => row) });
}
