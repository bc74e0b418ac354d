import { parseSettings } from '../../shared/config/settings.js';
import { loadObservations } from '../../shared/input/load-observations.js';
import { fileOf } from './reading.js';

export const MONTH_NAMES = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
/** The 24 months of 2022 and 2023, as `Jan 2022` and as `2022-01-01`. */
export const HEADINGS = [2022, 2023].flatMap((year) => MONTH_NAMES.map((name) => `${name} ${year}`));
export const MONTHS = HEADINGS.map((_, at) => new Date(Date.UTC(2022, at)).toISOString().slice(0, 10));

/** Dates that begin at `first` and are `step` days apart. */
export const datesFrom = (first, count, step = 1) =>
  Array.from({ length: count }, (_, at) =>
    new Date(Date.parse(first) + at * step * 86_400_000).toISOString().slice(0, 10),
  );

export const csvOf = (...rows) => fileOf(rows.map((row) => [row].flat().join()).join('\n'));

/** A row of a wide table: its labels, then `value` or `value(month)` for each of `MONTHS`. */
export const across = (labels, value) => [
  labels,
  ...MONTHS.map((_, at) => (typeof value === 'function' ? value(at) : value)),
];

/** The rows of a long table. `series` maps labels to what `across` takes. */
export const down = (series, months = MONTHS) =>
  months.flatMap((ds, at) => Object.entries(series).map(([labels, value]) => [labels, ds, across('', value)[at + 1]]));

/** What a forecast would start from: each leaf's sum by period, in `series`, and its mean, in `means`. */
export async function loaded(source, options = {}) {
  const { observations, calendar, notes } = await loadObservations(source, parseSettings(options));
  const series = {};
  observations.value.forEach((value, row) => {
    if (Number.isNaN(value)) return;
    const sums = (series[observations.leaves[observations.leaf[row]]] ??= {});
    const ds = calendar.label(observations.period[row]);
    sums[ds] = (sums[ds] ?? 0) + value;
  });
  const meanOf = (sums) => Object.values(sums).reduce((total, sum) => total + sum) / Object.keys(sums).length;
  const means = Object.fromEntries(Object.entries(series).map(([leaf, sums]) => [leaf, meanOf(sums)]));
  return { series, means, frequency: calendar.name, notes: notes.join('\n') };
}
