import type { Forecasts, Metric } from './metrics.js';
import type { Actuals } from './actuals.js';

/** The nodes that are scored. The level with the index `levelCount` is all of them together. */
export interface ScoredNodes {
  readonly nodeLevels: Int32Array;
  readonly levelCount: number;
}

export interface ScorecardOptions {
  /** Whether to keep each node's scores. */
  readonly byNode?: boolean;
  /** The periods ahead for which to keep scores of their own. */
  readonly steps?: number;
  /** What relative metrics are divided by. */
  readonly benchmark?: Scorecard | undefined;
}

/** A level over all folds or in one, a level at one step ahead (from 0), or a node. */
export type Scope = { level: number; fold?: number } | { level: number; step: number } | { node: number };

export interface Score {
  /** NaN if nothing could be scored. */
  readonly value: number;
  /** The forecasts with a known actual, and those among them for which the metric is undefined. */
  readonly points: number;
  readonly skipped: number;
}

/** Quotients under way, with the counts of a `Score`. */
class Tally {
  readonly #sums: Float64Array;

  constructor(slots: number) {
    this.#sums = new Float64Array(4 * slots);
  }

  /** A `dividend` that is not finite only adds its points, as skipped. */
  add(slot: number, dividend: number, divisor: number, points: number, skipped: number): void {
    const isDefined = Number.isFinite(dividend);
    if (isDefined) {
      this.#sums[4 * slot] += dividend;
      this.#sums[4 * slot + 1] += divisor;
    }
    this.#sums[4 * slot + 2] += points;
    this.#sums[4 * slot + 3] += isDefined ? skipped : points;
  }

  /** Adds the sums of a slot of `other` as they are. */
  pool(slot: number, other: Tally, from: number): void {
    for (let at = 0; at < 4; at++) this.#sums[4 * slot + at] += other.#sums[4 * from + at];
  }

  score(slot: number, root = false): Score {
    const [dividend, divisor, points, skipped] = this.#sums.subarray(4 * slot, 4 * slot + 4);
    if (!(divisor > 0)) return { value: NaN, points, skipped: points };
    return { value: root ? Math.sqrt(dividend / divisor) : dividend / divisor, points, skipped };
  }
}

interface Tallies {
  readonly metric: Metric;
  readonly folds: Map<number, Tally>;
  readonly nodes: Tally | undefined;
  readonly steps: Tally | undefined;
}

/**
 * One forecaster's scores. A node is scored in each fold; a level's score in a fold is the mean over its nodes, and
 * scores over all folds are the means of the folds'. One step ahead is a single forecast for each node, which has no
 * root mean square of its own, so the scores by step pool the terms of all of a level's nodes and folds, as
 * a pooled metric does in every scope.
 */
export class Scorecard {
  readonly #nodes: ScoredNodes;
  readonly #options: ScorecardOptions;
  readonly #tallies = new Map<string, Tallies>();

  constructor(metrics: readonly Metric[], nodes: ScoredNodes, options: ScorecardOptions = {}) {
    this.#nodes = nodes;
    this.#options = options;
    for (const metric of new Set(metrics.map((given) => given.compared ?? given))) {
      this.#tallies.set(metric.name, {
        metric,
        folds: new Map(),
        nodes: options.byNode ? new Tally(nodes.nodeLevels.length) : undefined,
        steps: options.steps ? new Tally((nodes.levelCount + 1) * options.steps) : undefined,
      });
    }
  }

  /** Add folds in their order, or sums will differ in the last bit from one run to the next. */
  add(fold: number, actuals: Actuals, forecasts: Forecasts): void {
    for (const tallies of this.#tallies.values()) this.#addTo(tallies, fold, actuals, forecasts);
  }

  score(metric: Metric, scope: Scope): Score {
    if (metric.compared) {
      const own = this.score(metric.compared, scope);
      const value = own.value / (this.#options.benchmark?.score(metric.compared, scope).value ?? NaN);
      return Number.isFinite(value) ? { ...own, value } : { ...own, value: NaN, skipped: own.points };
    }
    const { folds, nodes, steps } = this.#tallies.get(metric.name)!;
    if ('node' in scope) return nodes!.score(scope.node);
    if ('step' in scope) return steps!.score(scope.level * this.#options.steps! + scope.step, metric.root);
    const overFolds = new Tally(1);
    for (const tally of scope.fold === undefined ? folds.values() : [folds.get(scope.fold)]) {
      if (!tally) continue;
      const { value, points, skipped } = tally.score(scope.level);
      if (metric.pooled) overFolds.pool(0, tally, scope.level);
      else overFolds.add(0, value, 1, points, skipped);
    }
    return overFolds.score(0);
  }

  #addTo({ metric, folds, nodes, steps }: Tallies, fold: number, actuals: Actuals, forecasts: Forecasts): void {
    const { nodeLevels, levelCount } = this.#nodes;
    const { horizon, values } = actuals;
    const { rows, width, mean } = forecasts;
    const termAt = metric.termOf(forecasts, actuals);
    const weights = metric.weighted ? volumeShares(this.#nodes, actuals) : undefined;
    const stepCount = this.#options.steps ?? 0;
    const levels = new Tally(levelCount + 1);
    folds.set(fold, levels);

    for (let node = 0; node < rows.length; node++) {
      if (rows[node] < 0) continue;
      const level = nodeLevels[node];
      const weight = weights?.[node] ?? 1;
      let [sum, divisor, points, skipped] = [0, 0, 0, 0];
      for (let step = 0, at = rows[node] * width; step < horizon; step++, at++) {
        const actual = values[node * horizon + step];
        if (Number.isNaN(actual + mean[at])) continue;
        const term = termAt(actual, at, node);
        const size = metric.perActual ? Math.abs(actual) : 1;
        points++;
        if (Number.isFinite(term)) {
          sum += term;
          divisor += size;
        } else skipped++;
        steps?.add(level * stepCount + step, weight * term, weight * size, 1, 0);
        steps?.add(levelCount * stepCount + step, weight * term, weight * size, 1, 0);
      }
      const score = metric.root ? Math.sqrt(sum / divisor) : sum / divisor;
      const [dividend, share] = metric.pooled ? [sum, divisor] : [score, 1];
      nodes?.add(node, dividend, share, points, skipped);
      levels.add(level, weight * dividend, weight * share, points, skipped);
      levels.add(levelCount, weight * dividend, weight * share, points, skipped);
    }
  }
}

/** Each node's share of its level's volume, so that levels count alike, as in the M5 competition. */
function volumeShares({ nodeLevels, levelCount }: ScoredNodes, { volume }: Actuals): Float64Array {
  const totals = new Float64Array(levelCount);
  volume.forEach((amount, node) => (totals[nodeLevels[node]] += amount || 0));
  return volume.map((amount, node) => amount / totals[nodeLevels[node]]);
}
