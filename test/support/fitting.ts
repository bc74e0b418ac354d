import { readFileSync } from 'node:fs';
import { createCalendar } from '../../shared/core/calendar/create-calendar.js';
import { Random } from '../../shared/core/numeric/random.js';
import { dataFile } from './data.js';

export const dayOf = (date) => Date.parse(date) / 86_400_000;

export function contextOf(unit, more = {}, timeZone = 'UTC') {
  const calendar = createCalendar({ unit, multiple: 1, timeZone, anchor: 0 });
  return { calendar, seasons: calendar.seasons, regressors: [], events: [], ...more };
}

export const generate = (length, valueAt) => Float64Array.from({ length }, (_, t) => valueAt(t));

export function noise(seed, length, sd = 1) {
  const random = new Random(seed);
  return generate(length, () => sd * random.normal());
}

/** Fits a model to `values` and forecasts. Regressors cover both the values and the horizon. */
export function fitAndForecast(model, values, horizon, { start = 0, regressors = [] } = {}) {
  const { length } = values;
  const fitted = new Float64Array(length);
  const fit = model.fit({ start, values, regressors: regressors.map((column) => column.slice(0, length)) }, fitted);
  const future = {
    start: start + length,
    regressors: regressors.map((column) => column.slice(length, length + horizon)),
    mean: new Float64Array(horizon),
    sd: new Float64Array(horizon),
  };
  if (fit) model.forecast(fit, future);
  return { fit, fitted, future, mean: future.mean, sd: future.sd };
}

/** The largest difference between two arrays, each divided by `scaleOf` the expected value. NaN if either has one. */
export function largestGap(actual, expected, scaleOf = () => 1) {
  if (actual.length !== expected.length) return NaN;
  return Array.from(expected).reduce((gap, value, t) => Math.max(gap, Math.abs(actual[t] - value) / scaleOf(value)), 0);
}

export const largestRelativeGap = (actual, expected) => largestGap(actual, expected, Math.abs);

/** The daily page views, with straight lines across the missing days. */
export function peytonManning() {
  const lines = readFileSync(dataFile('peyton-manning.csv'), 'utf8').trim().split('\n').slice(1);
  const rows = lines.map((line) => line.split(','));
  const values = rows.flatMap(([date, value], at) => {
    const [nextDate, next] = rows[at + 1] ?? [];
    const days = next ? dayOf(nextDate) - dayOf(date) : 1;
    return [...generate(days, (t) => +value + (t && ((next - +value) * t) / days))];
  });
  return { start: rows[0][0], values: Float64Array.from(values) };
}
