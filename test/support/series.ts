/** Draws the kinds of series that planners have, and reads forecasts of them. */
import { forecast } from '../../shared/index.js';
import { Random } from '../../shared/core/numeric/random.js';

const DAY_MS = 86_400_000;
const START = Date.UTC(2018, 0, 1);

export const SEASONS = { month: 12, quarter: 4, week: 52, day: 7, hour: 24 };

/** The start of the `t`th period from Monday 1 January 2018. */
export function dateAt(frequency, t) {
  if (frequency === 'month' || frequency === 'quarter')
    return new Date(Date.UTC(2018, t * (frequency === 'month' ? 1 : 3)));
  return new Date(START + t * DAY_MS * { week: 7, day: 1, hour: 1 / 24 }[frequency]);
}

export const labelAt = (frequency, t) =>
  dateAt(frequency, t)
    .toISOString()
    .replace(frequency === 'hour' ? '.000' : /T.*/, '');

/** Everything that one draw of a case needs. `unit` stands for a level of 100, so that no rule can rest on a size. */
export function drawing(seed, frequency = 'month') {
  const random = new Random(seed);
  const unit = [1, 0.37, 2500][seed % 3];
  return {
    random,
    frequency,
    /** Rows for the periods from `from` up to `to`. `meanAt` may give undefined for no row, or null for no value. */
    rows(from, to, meanAt, { noise = 0.04, ...columns } = {}) {
      const rows = [];
      for (let t = from; t < to; t++) {
        const mean = meanAt(t, dateAt(frequency, t));
        if (mean === undefined) continue;
        const y = mean === null ? null : unit * mean * (1 + noise * random.normal());
        const others = Object.entries(columns).map(([name, value]) => [
          name,
          typeof value === 'function' ? value(t) : value,
        ]);
        rows.push({ ...Object.fromEntries(others), ds: labelAt(frequency, t), y });
      }
      return rows;
    },
    /** `of(id, column)` gives a node's numbers, for a level of 100. */
    async forecast(rows, options = {}) {
      const result = await forecast(rows, { frequency, threads: 1, ...options });
      const all = [...result];
      return {
        rows: all,
        findings: [...result.findings],
        kinds: (id = 'total') => [...result.findings].filter((row) => row.unique_id === id).map(({ kind }) => kind),
        of: (id = 'total', column = 'forecast') =>
          all.filter((row) => row.unique_id === id).map((row) => row[column] / unit),
      };
    },
  };
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;

/** Passes if there are values, and all lie within the limits. */
export function expectWithin(values, least, most) {
  const all = [values].flat();
  if (all.length === 0 || !all.every((value) => value >= least && value <= most))
    throw new Error(`Expected ${least} to ${most}, and got ${all.map((value) => value?.toPrecision(4)).join(' ')}`);
}
