/** One node's forecast beside the previous origin's, beside last year, and its past forecasts beside the actuals. */
import type { ClosedPeriod } from './past.js';
import type { Snapshot } from './snapshot.js';

export interface ScoredPoint {
  readonly ds: string;
  readonly forecast: number;
  readonly y: number;
}

/** Null where the whole is 0. */
export const percentOf = (part: number, whole: number): number | null =>
  whole ? (100 * part) / Math.abs(whole) : null;

/** Sums over the periods that both origins forecast. Undefined if there are none, or the node is new. */
export function changeOf(
  snapshot: Snapshot,
  node: number,
  of: 'forecast' | 'unadjusted' = 'forecast',
): { before: number; after: number } | undefined {
  const { past } = snapshot;
  const { previous, shared } = past;
  const start = previous && shared.length > 0 ? past.startIn(previous, node) : -1;
  if (start < 0) return undefined;
  const forecast = of === 'forecast' ? snapshot.forecastOf(node) : snapshot.unadjustedOf(node);
  const earlier = previous![of] ?? previous!.forecast;
  const sums = { before: 0, after: 0 };
  for (const [before, after] of shared) {
    sums.before += earlier[start + before];
    sums.after += forecast[after];
  }
  return sums;
}

/** A closed period's actual and the last forecast of it. Undefined if the node lacks either. */
export function scoredIn(
  snapshot: Snapshot,
  node: number,
  { ds, age, run, step }: ClosedPeriod,
): ScoredPoint | undefined {
  const [start, y] = [snapshot.past.startIn(run, node), snapshot.actualAt(node, age)];
  return start < 0 || y === undefined ? undefined : { ds, forecast: run.forecast[start + step], y };
}

/** Errors are pooled over the periods. The bias is above 0 if the forecasts were too high. */
export function trackRecordOf(
  snapshot: Snapshot,
  node: number,
): { periods: number; wape: number | null; bias: number | null; points: ScoredPoint[] } {
  const points = snapshot.past.closed.flatMap((period) => scoredIn(snapshot, node, period) ?? []);
  const sum = (term: (point: ScoredPoint) => number): number => points.reduce((total, point) => total + term(point), 0);
  const volume = sum(({ y }) => Math.abs(y));
  const [error, excess] = [sum(({ forecast, y }) => Math.abs(forecast - y)), sum(({ forecast, y }) => forecast - y)];
  return { periods: points.length, wape: percentOf(error, volume), bias: percentOf(excess, volume), points };
}

/** For each period ahead, the actual of a year earlier. */
export function lastYearOf(snapshot: Snapshot, node: number): (number | null)[] {
  const { yearLag = 0, run } = snapshot;
  return Array.from({ length: run.horizon }, (_, step) => snapshot.actualAt(node, yearLag - 1 - step) ?? null);
}
