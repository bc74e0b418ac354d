// What the cases that time one model on a few series share.
import { createCalendar } from '../dist/shared/core/calendar/create-calendar.js';
import { timed } from './harness.js';

export function contextOf(unit) {
  const calendar = createCalendar({ unit, multiple: 1, timeZone: 'UTC', anchor: 0 });
  return { calendar, seasons: calendar.seasons, regressors: [], events: [] };
}

/** Fits and forecasts every history, with `modelOf()` for each. Returns the mean time of a pass after a warm-up. */
export async function timeModel(modelOf, histories, horizon, passes) {
  const forecast = (history) => {
    const model = modelOf();
    const { length } = history;
    const fit = model.fit({ start: 0, regressors: [], values: Float64Array.from(history) }, new Float64Array(length));
    const future = { start: length, regressors: [], mean: new Float64Array(horizon), sd: new Float64Array(horizon) };
    model.forecast(fit, future);
    return future.mean;
  };
  const run = () => Array.from({ length: passes }, () => histories.map(forecast)).at(-1);
  run();
  const { seconds, result } = await timed(run);
  return { seconds: seconds / passes, forecasts: result };
}

/** A report's rows, from `{ name: { seconds, forecasts } }` and the series whose last periods were held out. */
export function rowsOf(results, series) {
  return Object.entries(results).map(([name, { seconds, forecasts }]) => {
    const errors = forecasts.flatMap((forecast, at) =>
      series[at].slice(-forecast.length).map((actual, step) => Math.abs(forecast[step] / actual - 1)),
    );
    const mape = (100 * errors.reduce((sum, error) => sum + error)) / errors.length;
    return { name, seconds: seconds / series.length, accuracy: `MAPE ${mape.toFixed(2)}` };
  });
}
