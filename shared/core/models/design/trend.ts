/** A trend's time axis and its changepoints. */
import { z } from 'zod';
import type { Calendar } from '../../calendar/calendar.js';
import { messageOf, TreecastError } from '../../errors.js';
import type { Column } from './columns.js';

/** The periods that a model was estimated on. Its time runs from 0 at the first to 1 at the last. */
export interface Training {
  readonly start: number;
  readonly length: number;
}

export const changepointOptions = {
  changepoints: z
    .union(
      [z.enum(['auto', 'off']), z.boolean(), z.array(z.union([z.string(), z.number(), z.date()])).max(200)],
      'expected auto, off or a list of up to 200 dates',
    )
    .default('auto'),
  changepointRange: z.number().gt(0).max(1).default(0.8),
};

/** `auto`, or the periods that the option names, in order. */
export function readChangepoints(
  given: z.output<typeof changepointOptions.changepoints>,
  calendar: Calendar,
  owner: string,
): 'auto' | number[] {
  if (!Array.isArray(given)) return given === 'auto' || given === true ? 'auto' : [];
  try {
    return [...new Set(given.map((time) => calendar.periodOf(calendar.parse(time))))].sort((a, b) => a - b);
  } catch (cause) {
    throw new TreecastError('BAD_SETTING', `${owner}: changepoints: ${messageOf(cause)}`, { cause });
  }
}

/** Those of `periods` that have data on both sides. Nodes differ in age, so the others are no mistake. */
export function changepointsWithin(periods: readonly number[], { start, length }: Training): number[] {
  return periods.filter((period) => period > start && period < start + length - 1);
}

/** Up to `count` periods, evenly spaced over the first `range` of the training periods. */
export function evenChangepoints({ start, length }: Training, count: number, range: number): number[] {
  const last = Math.floor(length * range) - 1;
  const used = Math.max(Math.min(count, last), 0);
  return Array.from({ length: used }, (_, index) => start + Math.round(((index + 1) * last) / used));
}

/** shape(time since `from`) in each period, as a trend column. */
export function timeColumn(
  training: Training,
  from: number,
  span: Training,
  shape: (time: number) => number = (time) => time,
): Column {
  const values = new Float64Array(span.length);
  for (let t = 0; t < span.length; t++) values[t] = shape((span.start + t - from) / (training.length - 1));
  return { part: 'trend', values };
}

/** Zero up to `changepoint`, and the time since it afterwards. */
export function hingeColumn(training: Training, changepoint: number, span: Training): Column {
  const values = new Float64Array(span.length);
  const step = 1 / (training.length - 1);
  for (let t = Math.max(changepoint - span.start, 0); t < span.length; t++) {
    values[t] = (span.start + t - changepoint) * step;
  }
  return { part: 'trend', values };
}

/**
 * The variance of a trend whose slope goes on changing at random, with squared changes that add up to `intensity` in
 * each unit of time: ∫ intensity·(time − s)² ds from the end of training.
 */
export function driftVariance({ start, length }: Training, intensity: number, period: number): number {
  return (intensity * Math.max((period - start) / (length - 1) - 1, 0) ** 3) / 3;
}
