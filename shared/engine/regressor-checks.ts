/** What a node's regressors can and cannot tell of its future. */
import { isCategory } from '../core/models/categories.js';
import type { Series } from '../core/models/model.js';
import { shown } from '../core/models/review/findings.js';
import type { Finding } from '../core/models/review/reviewing.js';
import { quote } from '../core/errors.js';

/** A value further from the past than this many times the past's own range is beyond what any slope can tell. */
const FAR_WIDTHS = 5;

export interface FutureGap {
  readonly regressor: number;
  readonly period: number;
}

/** A regressor that the node has never had is no part of its model, so it needs no future either. */
export function futureGaps({ start, values, regressors }: Series): FutureGap[] {
  return regressors.flatMap((column, regressor) => {
    const ahead = column.subarray(values.length).findIndex(Number.isNaN);
    const isKnown = ahead >= 0 && !column.subarray(0, values.length).every(Number.isNaN);
    return isKnown ? { regressor, period: start + values.length + ahead } : [];
  });
}

/**
 * Tells of regressors that go far outside their past. `auto` limits their reach itself, and reads categories. For another
 * model, such a value is held at the edge of the past, and categories are made unknown, in place.
 */
export function checkRegressors(series: Series, names: readonly string[], isAuto: boolean): Finding[] {
  const {
    start,
    values: { length },
    regressors,
  } = series;
  const findings = futureGaps(series).map(({ regressor, period }): Finding => {
    const text = `${quote(names[regressor])} has no value from here on, so its usual one is assumed. Add rows with the regressors and no value for the horizon.`;
    return { period, kind: 'regressor', text };
  });
  regressors.forEach((column, at) => {
    let [least, most] = [Infinity, -Infinity];
    for (let t = 0; t < length; t++) {
      if (column[t] < least) least = column[t];
      if (column[t] > most) most = column[t];
    }
    if (column.some(isCategory)) {
      if (isAuto) return;
      column.fill(NaN);
      findings.push({
        period: start + length,
        kind: 'regressor',
        text: `${quote(names[at])} holds text, which only auto reads. It is left out.`,
      });
    }
    const reach = FAR_WIDTHS * (most - least);
    // A price is judged by ratios too, as it cannot fall far in any other sense.
    const lowest = isAuto && least > 0 ? Math.max(least - reach, least * (least / most) ** FAR_WIDTHS) : least - reach;
    const isFar = (value: number): boolean => value > most + reach || value < lowest;
    const ahead = column.subarray(length);
    const first = ahead.findIndex(isFar);
    if (first < 0 || least > most) return;
    const past =
      least === most
        ? `been ${shown(least)}`
        : `been from ${Number(least.toPrecision(6))} to ${Number(most.toPrecision(6))}`;
    const text = `${quote(names[at])} is ${Number(ahead[first].toPrecision(6))}, and has only ever ${past}. This series' past cannot tell what that does.`;
    findings.push({ period: start + length + first, kind: 'regressor', text });
    if (!isAuto) ahead.set(ahead.map((value) => (isFar(value) ? Math.max(least, Math.min(most, value)) : value)));
  });
  return findings;
}
