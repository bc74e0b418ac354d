/** Finds what is not demand in a series from which the known effects have been taken out. */
import { quantileOf, runningMedian } from '../../numeric/order-statistics.js';

/** The periods from `from` up to `to`, and how many times the usual level they had. */
export interface Accident {
  readonly from: number;
  readonly to: number;
  readonly ratio: number;
}

/** A run of this many periods at a new level is believed. */
export const BELIEVED_PERIODS = 5;
const WINDOW = 2 * BELIEVED_PERIODS - 1;
/** A spike lies at least this many deviations from the level, and at least this many times above or below it. */
const SPIKE_DEVIATIONS = 6;
export const SPIKE_RATIO = 1.4;
/** A slump falls below the first share of the level before it, and is over at the second. */
const [SLUMP_SHARE, RECOVERED_SHARE] = [0.55, 0.8];
/** What has happened more often than this is the series' nature. */
const MOST_SLUMPS = 3;
/** A spike is a one-off if it outdoes all but two others, and one more for every so many periods. */
const PERIODS_PER_PEER = 250;
/** The standard score of a slump's mean. */
const SLUMP_DEVIATIONS = 10;
/** The noise is measured on at most this many of the latest periods. */
const NOISE_PERIODS = 256;

/** A series beside its running median. */
export class Departures {
  readonly values: Float64Array;
  readonly medians: Float64Array;
  /** The usual change from one period to the next, as the standard deviation of a share of the level. */
  readonly noise: number;
  /** A level below this is too near zero to take shares of. */
  readonly #leastLevel: number;

  constructor(values: Float64Array) {
    const n = values.length;
    this.values = values;
    this.medians = runningMedian(values, WINDOW);
    this.#leastLevel = this.medians.reduce((sum, median) => sum + Math.abs(median), 0) / n / 10 || Number.MIN_VALUE;
    const changes = new Float64Array(Math.min(n - 1, NOISE_PERIODS));
    for (let at = 0, t = n - 1; at < changes.length; at++, t--)
      changes[at] = Math.abs(values[t] - values[t - 1]) / this.scaleAt(t);
    // Three quarters of the differences between two normal values are within 1.63 deviations.
    this.noise = quantileOf(changes, 0.75) / 1.63;
  }

  scaleAt(t: number): number {
    return Math.max(this.medians[t], this.#leastLevel);
  }

  /** The departure from the median, as a share of the level. */
  at(t: number): number {
    return (this.values[t] - this.medians[t]) / this.scaleAt(t);
  }

  /** Near either end the median stands still, and steep growth leaves it behind by steps that are each ordinary. */
  isOutgrown(t: number, limit: number): boolean {
    const { values } = this;
    if (t >= WINDOW >> 1 && t < values.length - (WINDOW >> 1)) return false;
    const edge = values.subarray(...(t < WINDOW >> 1 ? [0, BELIEVED_PERIODS] : [-BELIEVED_PERIODS]));
    return edge.every((value, at) => at === 0 || Math.abs(value - edge[at - 1]) < Math.abs(limit) * this.scaleAt(t));
  }

  /** The least departures, below and above, that count as spikes. */
  get limits(): [number, number] {
    const limit = SPIKE_DEVIATIONS * this.noise;
    return [-Math.max(limit, 1 - 1 / SPIKE_RATIO), Math.max(limit, SPIKE_RATIO - 1)];
  }
}

/**
 * The short runs that jump far from the level, and have few equals: on a spiky series, spikes are part of the demand.
 * The ratio is that of the run's mean.
 */
export function oneOffSpikes(departures: Departures): Accident[] {
  const { values, limits } = departures;
  const n = values.length;
  const spikes: Accident[] = [];
  for (const limit of limits) {
    const runs: (Accident & { size: number; isSudden: boolean })[] = [];
    for (let from = 0; from < n; from++) {
      let [to, size, sum] = [from, 0, 0];
      for (; to < n && departures.at(to) / limit > 0.5; to++) {
        size = Math.max(size, departures.at(to) / limit);
        sum += departures.at(to);
      }
      if (to === from) continue;
      // Steep growth also leaves the median behind at the series' end, but by steps that are each ordinary.
      let jump = 0;
      for (let t = from; t < to; t++) {
        jump = Math.max(jump, (values[t] - values[from > 0 ? t - 1 : t + 1]) / departures.scaleAt(t) / limit);
      }
      const isSudden = jump > (from > 0 && to < n ? 0.5 : 1);
      runs.push({ from, to, ratio: 1 + sum / (to - from), size, isSudden });
      from = to;
    }
    const peer = runs.sort((a, b) => b.size - a.size).at(2 + Math.floor(n / PERIODS_PER_PEER))?.size ?? 0;
    // Nothing falls far below zero, so a fall need not outdo its peers by as much as a rise.
    const least = Math.max(1, peer * (limit > 0 ? 2.5 : 1.5));
    for (const { from, to, ratio, size, isSudden } of runs)
      if (size > least && isSudden) spikes.push({ from, to, ratio });
  }
  return spikes;
}

/** The stretches of up to `longest` periods in which the level fell far and then came back, if there are few. */
export function slumps({ values, medians, noise }: Departures, longest: number): Accident[] {
  const n = values.length;
  const found: Accident[] = [];
  const share = 1 / Math.max(WINDOW, longest / 12);
  for (let t = 1, level = medians[0]; t < n; t++) {
    if (!(medians[t] < SLUMP_SHARE * level && t >= WINDOW)) {
      level += Math.max(share, 1 / t) * (medians[t] - level);
      continue;
    }
    const recovered = RECOVERED_SHARE * level;
    let [from, to, sum] = [t, t, 0];
    while (from > (found.at(-1)?.to ?? 0) && values[from - 1] < recovered) from--;
    while (
      to < n &&
      !(values[to] >= recovered && (medians[to] >= recovered || (to + WINDOW > n && values[n - 1] >= recovered)))
    )
      to++;
    for (let at = from; at < to; at++) sum += values[at];
    const ratio = sum / (to - from) / level;
    const isDeep =
      (1 - ratio) * Math.sqrt(to - from) > SLUMP_DEVIATIONS * noise && ratio < (SLUMP_SHARE + RECOVERED_SHARE) / 2;
    if (to === n || to - from > Math.min(longest, from)) level = medians[t];
    else {
      if (isDeep) found.push({ from, to, ratio });
      t = to;
    }
  }
  return found.length > MOST_SLUMPS ? [] : found;
}
