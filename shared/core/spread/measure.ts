/** A node's spread at each lead, from its own past errors. */
import { isMostlyZero } from '../models/activity.js';
import type { Risks } from '../models/risks.js';
import type { StandardErrors } from './leads.js';
import { SPREAD } from './row.js';
import { scaleOf } from './scale.js';
import { ownShape } from './shape.js';
import { writeWidths } from './widths.js';

export interface Evidence {
  /** The latest values, and their one-step forecasts, which are NaN where there is none. */
  readonly values: Float64Array;
  readonly fitted: Float64Array;
  /** The accidents that were set aside among them, each as the value and its estimate. */
  readonly accidents: readonly (readonly [value: number, estimate: number])[];
  /** The forecast, and the standard deviations that the model states. */
  readonly mean: Float64Array;
  readonly sd: Float64Array;
  /** Undefined if the model cannot tell. */
  readonly risks: Risks | undefined;
}

/** With fewer errors, the model's own word is taken. */
const LEAST_ERRORS = 4;
/** An error counts toward the width up to this many deviations. The rest of it is left to the tails. */
const MOST_DEVIATIONS = 3.5;
/** An error's weight falls by e from the last to the first, and never over fewer periods than this. */
const LEAST_MEMORY = 36;

/** How many of the latest periods are measured: some dozens of the shortest season. */
export const measuredPeriods = ([season = 1]: readonly number[]): number => Math.max(256, Math.min(1024, 42 * season));

/** Fills a row as in SPREAD. */
export function measureSpread(evidence: Evidence, row: Float64Array): void {
  const most = mostBelieved(evidence);
  const { values, mean, sd, risks } = evidence;
  const [ofPeriods, ofSums] = [row.subarray(SPREAD.sd, SPREAD.sd + mean.length), row.subarray(SPREAD.sd + mean.length)];
  const { errors, forecasts } = pastErrors(evidence);
  const n = errors.length;
  row.fill(0)[SPREAD.errors] = n;
  row[SPREAD.whole] = Number(isCounted(values));
  if (n < LEAST_ERRORS || !risks || !errors.some(Boolean)) {
    ofPeriods.set(sd.map((stated, step) => Math.min(stated, most[step])));
    // With nothing to go by, the periods are taken to err together.
    for (let step = 0, sum = 0; step < ofSums.length; step++) ofSums[step] = sum += ofPeriods[step];
    return;
  }

  const scaleAt = scaleOf(errors, forecasts);
  for (let t = 0; t < n; t++) errors[t] /= scaleAt(forecasts[t]);
  const standard = standardErrors(errors, isMostlyZero(values) ? Infinity : MOST_DEVIATIONS);
  const sizes = mean.map((forecast, step) =>
    forecast === 0 && sd[step] === 0 ? 0 : standard.recent * scaleAt(forecast),
  );
  writeWidths({ ...evidence, risks, standard, sizes, most }, ofPeriods, ofSums);

  // Accidents that recur belong in the tails, though not in the mean.
  const accidents = evidence.accidents.length > 1 ? evidence.accidents : [];
  const sample = new Float64Array(n + accidents.length);
  let [centre, typical, least] = [0, 0, 0];
  for (let t = 0; t < n; t++) {
    centre += errors[t] / n;
    typical += forecasts[t] / n;
    least = Math.min(least, values[values.length - 1 - t]);
  }
  for (let t = 0; t < n; t++) sample[t] = (errors[t] - centre) / standard.overall;
  accidents.forEach(
    ([value, estimate], at) => (sample[n + at] = (value - estimate) / scaleAt(estimate) / standard.overall),
  );
  const variation = least === 0 && typical > 0 ? (standard.overall * scaleAt(typical)) / typical : 0;
  ownShape(sample, variation, row.subarray(SPREAD.shape, SPREAD.sd));
  const { doubt, side = 0 } = risks;
  const step = ofPeriods.findIndex(Boolean);
  if (doubt && step >= 0)
    row[SPREAD.lean] = side * (1 - Math.sqrt(Math.max(0, 1 - (doubt[step] / ofPeriods[step]) ** 2)));
  row[SPREAD.fading] = 1 / Math.hypot(1, risks.persistence[1]);
}

/**
 * The largest deviation that is believed of each period ahead. From a few wild periods, a model can state one of millions
 * for a series of hundreds. Only what may go below zero can wander further than it has ever been.
 */
function mostBelieved({ values, mean }: Evidence): Float64Array {
  let [least, most] = [0, 0];
  for (let t = 0; t < values.length; t++) {
    least = Math.min(least, values[t]);
    most = Math.max(most, values[t]);
  }
  const growthAt = (step: number): number => (least < 0 ? Math.max(1, Math.sqrt((4 * (step + 1)) / values.length)) : 1);
  return mean.map((forecast, step) => Math.max(most - least, Math.abs(forecast)) * growthAt(step));
}

function isCounted(values: Float64Array): boolean {
  for (let t = 0; t < values.length; t++) if (!(values[t] >= 0 && Number.isInteger(values[t]))) return false;
  return true;
}

/** Without the periods that have no forecast, or were closed as foreseen. */
function pastErrors({ values, fitted }: Evidence): { errors: Float64Array; forecasts: Float64Array } {
  const [errors, forecasts] = [new Float64Array(values.length), new Float64Array(values.length)];
  let [count, largest] = [0, 0];
  for (let t = 0; t < values.length; t++) largest = Math.max(largest, Math.abs(values[t]));
  for (let t = 0; t < values.length; t++) {
    if (Number.isNaN(fitted[t]) || (values[t] === 0 && Math.abs(fitted[t]) < 1e-6 * largest)) continue;
    errors[count] = values[t] - fitted[t];
    forecasts[count++] = fitted[t];
  }
  return { errors: errors.subarray(0, count), forecasts: forecasts.subarray(0, count) };
}

/** Cuts the errors off at `most` deviations. */
function standardErrors(errors: Float64Array, most: number): StandardErrors & { recent: number; overall: number } {
  const n = errors.length;
  // For a normal law, the deviation is 1.25 times the mean distance.
  let limit = 0;
  for (let t = 0; t < n; t++) limit += Math.abs(errors[t]) / n;
  limit *= 1.25 * most;
  const [tamed, weights] = [new Float64Array(n), new Float64Array(n)];
  const kept = Math.exp(-1 / Math.max(LEAST_MEMORY, n));
  for (let t = n - 1, weight = 1; t >= 0; t--, weight *= kept) weights[t] = weight;
  let [squares, weighted, total] = [0, 0, 0];
  for (let t = 0; t < n; t++) {
    const error = (tamed[t] = Math.max(-limit, Math.min(limit, errors[t])));
    squares += error * error;
    weighted += weights[t] * error * error;
    total += weights[t];
  }
  const recent = Math.sqrt(weighted / total);
  for (let t = 0; t < n; t++) tamed[t] /= recent;
  return { errors: tamed, weights, recent, overall: Math.sqrt(squares / n) };
}
