/** Numbers as a reader wants them. The locale is fixed, so that a picture is the same on every machine. */

const formatter = (options: Intl.NumberFormatOptions): ((value: number) => string) => {
  const format = new Intl.NumberFormat('en-US', options);
  return (value) => format.format(value || 0).replace('-', '−');
};

const whole = formatter({ maximumFractionDigits: 0 });
const brief = formatter({ maximumSignificantDigits: 3 });
const exact = formatter({ maximumSignificantDigits: 12 });
const compact = formatter({ maximumSignificantDigits: 12, notation: 'compact' });
const scientific = formatter({ maximumSignificantDigits: 3, notation: 'scientific' });
const tenths = formatter({ minimumFractionDigits: 1, maximumFractionDigits: 1 });

const isExtreme = (value: number): boolean => value !== 0 && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e15);

/** Stands for a number that is not known. */
export const NO_FIGURE = '–';

/** At least three significant digits. */
export function figure(value: number): string {
  if (!Number.isFinite(value)) return NO_FIGURE;
  return (isExtreme(value) ? scientific : Math.abs(value) >= 100 ? whole : brief)(value);
}

/** A round number on an axis. */
export const tickFigure = (value: number): string =>
  (isExtreme(value) ? scientific : Math.abs(value) >= 1e5 ? compact : exact)(value);

export const percent = (value: number): string =>
  Number.isFinite(value) ? `${tenths(+value.toFixed(1))}%` : NO_FIGURE;

export const signedPercent = (value: number): string => (value >= 0.05 && value < Infinity ? '+' : '') + percent(value);

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${whole(count)} ${count === 1 ? noun : plural}`;

/** The least and the greatest of the values that are known; Infinity and -Infinity if none is. */
export function extentOf(lists: Iterable<Iterable<number>>): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const values of lists) {
    for (const value of values) {
      if (value < least) least = value;
      if (value > most) most = value;
    }
  }
  return [least, most];
}
