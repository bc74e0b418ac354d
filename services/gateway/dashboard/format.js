/** @import { Run } from './state.js' */

/** @typedef {number | string | null | undefined} Figure */

const NONE = '–';
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/**
 * Writes figures that stand together with one precision, which suits the largest of them.
 * @type {(figures: readonly Figure[]) => (figure: Figure) => string}
 */
export function numberFormat(figures) {
  const largest = figures.map(Number).reduce((most, figure) => Math.max(most, Math.abs(figure) || 0), 0);
  const decimals = largest >= 1000 || largest === 0 ? 0 : largest >= 10 ? 1 : largest >= 0.1 ? 2 : 4;
  /** @type {Intl.NumberFormatOptions} */
  const options =
    largest >= 1e10 || (largest > 0 && largest < 1e-3)
      ? { notation: largest < 1 ? 'scientific' : 'compact', maximumSignificantDigits: 4 }
      : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const { format } = new Intl.NumberFormat(undefined, { ...options, signDisplay: 'negative' });
  return (figure) => (typeof figure === 'number' ? format(figure) : NONE);
}

/** @type {(ratio: Figure, signDisplay?: 'negative' | 'exceptZero') => string} */
export function percent(ratio, signDisplay = 'negative') {
  if (typeof ratio !== 'number' || !Number.isFinite(ratio)) return NONE;
  const digits = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
  return ratio.toLocaleString(undefined, { style: 'percent', signDisplay, ...digits });
}

/** @type {(now: number | null, before: number | null) => string} */
export const change = (now, before) =>
  now === null || !before ? NONE : percent((now - before) / Math.abs(before), 'exceptZero');

/** @type {(count: number, one: string, many?: string) => string} */
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString()} ${count === 1 ? one : many}`;

/** The word for one period of a run. @type {(run: Run) => string} */
export function periodWord({ calendar: { unit, multiple } }) {
  if (multiple > 1) return 'period';
  return unit === 'businessDay' ? 'business day' : unit;
}

/**
 * A `ds` is taken apart as text: it is in the stream's time zone, whatever the browser's is.
 * @type {(ds: string, run: Run, isShort?: boolean) => string}
 */
export function periodName(ds, { calendar: { unit, multiple, anchor } }, isShort = false) {
  const [, year, month, day, time] = /^(\d{4})-(\d\d)-(\d\d)(?:T(\d\d:\d\d:\d\d))?/.exec(ds) ?? [];
  if (!year) return ds;
  const monthName = MONTHS[Number(month) - 1];
  if (time)
    return `${Number(day)} ${monthName}${isShort ? '' : ` ${year}`}, ${unit === 'second' ? time : time.slice(0, 5)}`;
  if (unit === 'year' && month === '01') return year;
  if (unit === 'quarter' && multiple === 1 && anchor === 0) return `Q${(Number(month) + 2) / 3} ${year}`;
  if (['month', 'quarter', 'year'].includes(unit)) return `${monthName} ${year}`;
  return `${Number(day)} ${monthName}${isShort && unit !== 'week' ? '' : ` ${year}`}`;
}

/** @type {(then: string, nowMs: number) => string} */
export function age(then, nowMs) {
  const seconds = (nowMs - Date.parse(then)) / 1000;
  if (seconds < 5) return 'just now';
  if (seconds < 90) return `${Math.round(seconds)} s ago`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min ago`;
  return seconds < 48 * 3600 ? `${Math.round(seconds / 3600)} h ago` : `${Math.round(seconds / 86_400)} days ago`;
}

/** The percentages of the run's intervals, narrowest first. @type {(run: Run) => string[]} */
export const intervalsOf = ({ bounds }) =>
  bounds.flatMap((name) => (name.startsWith('lo-') ? name.slice(3) : [])).sort((a, b) => Number(a) - Number(b));

/** @type {(point: Record<string, Figure> | undefined, interval: string, format: (figure: Figure) => string) => string} */
export const rangeText = (point, interval, format) =>
  point ? `${format(point[`lo-${interval}`])} to ${format(point[`hi-${interval}`])}` : NONE;
