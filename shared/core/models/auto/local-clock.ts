import { DAY_MS } from '../../calendar/civil.js';
import { clockPeriod } from '../effects/groupings.js';
import { periodTable } from '../effects/period-table.js';
import type { Fit, Model, ModelContext, Series } from '../model.js';

interface ClockFit extends Fit {
  readonly state: Fit;
  /** The first period on the local clock that the model has not seen. Absent for a series that follows the sun. */
  readonly next?: number;
}

/**
 * Gives `model` a series by the local clock, which people keep when the clocks change: an hour that repeats is left out,
 * and one that is skipped takes the value after it. A series that kept to the sun at past changes is left as it is.
 */
export function onLocalClock(model: Model, context: ModelContext): Model<ClockFit> {
  const clockOf = periodTable((period) => clockPeriod(context, period));
  const day = Math.round(DAY_MS / context.calendar.periodLength);

  /** Compares the day after each change with the day before it, by the clock and by the time that has passed. */
  function followsSun({ start, values }: Series): boolean {
    const clock = clockOf(start, values.length);
    let gain = 0;
    for (let change = 2 * day; change < values.length; change++) {
      const shift = clock[change] - clock[change - 1] - 1;
      for (let t = change + day; shift !== 0 && t < Math.min(change + 4 * day, values.length); t++) {
        const before = t - 7 * day;
        if (before + shift < 0 || before < 0) continue;
        gain += (values[t] - values[before + shift]) ** 2 - 2 * (values[t] - values[before]) ** 2;
      }
    }
    return gain > 0;
  }

  /** Calls `step` on the series by the clock, from `next` on, and brings its fitted values back. */
  function byClock<State>(
    { start, values }: Series,
    next: number,
    fitted: Float64Array,
    step: (series: Series, fitted: Float64Array) => State,
  ): { state: State; next: number } {
    const clock = clockOf(start, values.length);
    const timed: number[] = [];
    for (let t = 0; t < values.length; t++) while (next + timed.length <= clock[t]) timed.push(values[t]);
    const own = new Float64Array(timed.length);
    const state = step({ start: next, values: Float64Array.from(timed), regressors: [] }, own);
    for (let t = 0; t < values.length; t++) fitted[t] = own[clock[t] - next] ?? NaN;
    return { state, next: next + timed.length };
  }

  return {
    fit(series, fitted) {
      const { state, next } = followsSun(series)
        ? { state: model.fit(series, fitted), next: undefined }
        : byClock(series, clockOf(series.start, 1)[0], fitted, (timed, own) => model.fit(timed, own));
      return state && { label: state.label, state, next };
    },
    advance(fit, series, fitted) {
      if (fit.next === undefined) return { ...fit, state: model.advance(fit.state, series, fitted) };
      return { ...fit, ...byClock(series, fit.next, fitted, (timed, own) => model.advance(fit.state, timed, own)) };
    },
    forecast({ state, next }, future) {
      if (next === undefined) return model.forecast(state, future);
      const steps = clockOf(future.start, future.mean.length).map((period) => Math.max(0, period - next));
      const length = steps.reduce((most, step) => Math.max(most, step + 1), 0);
      const own = { start: next, regressors: [], mean: new Float64Array(length), sd: new Float64Array(length) };
      model.forecast(state, own);
      steps.forEach((step, at) => {
        future.mean[at] = own.mean[step];
        future.sd[at] = own.sd[step];
      });
    },
  };
}
