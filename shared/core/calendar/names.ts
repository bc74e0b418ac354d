/** The names of months and weekdays. */

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
export const WEEKDAYS = 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');

/** Languages in which no month's name, or its beginning, is that of another month in a sister language. */
const LANGUAGES = ['de', 'de-AT', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da', 'nb'];

let foreignMonths: Map<string, number> | undefined;

function positionOf(word: string, names: readonly string[]): number {
  const start = word.toLowerCase();
  return start.length < 3 ? -1 : names.findIndex((name) => name.startsWith(start));
}

/** 0 for Monday or `mon`, up to 6; -1 for any other word. */
export const weekdayNamed = (word: string): number => positionOf(word, WEEKDAYS);

/** 1 for January, `jan` or `janvier`, up to 12; NaN for any other word. */
export function monthNamed(word: string): number {
  const english = positionOf(word, MONTHS);
  if (english >= 0) return english + 1;
  foreignMonths ??= listForeignMonths();
  return foreignMonths.get(word.toLowerCase()) ?? NaN;
}

function listForeignMonths(): Map<string, number> {
  // Excel's German abbreviation of March is not the standard one.
  const months = new Map([['mrz', 3]]);
  for (const language of LANGUAGES) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
      MONTHS.forEach((_, at) => months.set(format.format(Date.UTC(2001, at)).toLowerCase().replace('.', ''), at + 1));
    }
  }
  return months;
}
