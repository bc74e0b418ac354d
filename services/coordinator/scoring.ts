/** Forecasts that check themselves: when a run moves the origin, what the run before said is compared with the facts. */
import { rowOf } from '../../shared/engine/node-forecasts.js';
import type { Run } from '../../shared/engine/run.js';
import { surpriseOf } from '../../shared/core/scoring/surprise.js';
import type { Hierarchy } from '../../shared/core/hierarchy/hierarchy.js';
import type { AlertedNode, AlertRecord, LevelAccuracy } from '../../shared/stream/log/records.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import type { PreviousRun } from './previous-run.js';

/** Accuracy is a running figure in which a period's weight halves after this many more. */
const HALF_LIFE_PERIODS = 12;
const MAX_ALERTS_A_PERIOD = 20;
const MAX_RELATED = 10;

type Alert = Omit<AlertRecord, 'version' | 'run'>;

/** `keys` are the record keys of the run's nodes. Each period is scored by just one run, so no alert comes twice. */
export function scoreRun(
  stream: StreamDefinition,
  previous: PreviousRun | undefined,
  run: Run,
  keys: readonly string[],
): { accuracy: LevelAccuracy[]; alerts: Alert[]; unscored: number } {
  if (!previous) return { accuracy: [], alerts: [], unscored: 0 };
  const { hierarchy, actuals } = run;
  const { interval, forecast, horizon } = previous;
  const { alertThreshold } = stream.settings;
  const surprise = surpriseOf(previous);
  const totals = stream.structure.levels.map((level) => ({
    ...(previous.accuracy.find((earlier) => earlier.level === level)?.totals ?? {
      points: 0,
      actual: 0,
      error: 0,
      covered: 0,
    }),
  }));
  const alerts: Alert[] = [];

  const first = Math.max(previous.origin, run.origin - actuals.width) + 1;
  const last = Math.min(run.origin, previous.origin + horizon);
  const unscored = Math.max(run.origin - previous.origin, 0) - Math.max(last - first + 1, 0);
  for (let period = first; period <= last; period++) {
    for (const sums of totals) {
      for (const name of ['points', 'actual', 'error', 'covered'] as const)
        sums[name] *= 0.5 ** (1 / HALF_LIFE_PERIODS);
    }
    const column = actuals.width - 1 - (run.origin - period);
    const flagged = new Map<number, AlertedNode>();
    keys.forEach((key, node) => {
      const row = previous.rows.get(key);
      const actual = actuals.values[node * actuals.width + column];
      if (row === undefined || Number.isNaN(actual)) return;
      const at = row * horizon + period - previous.origin - 1;
      const sums = totals[hierarchy.nodeLevels[node]];
      sums.points++;
      sums.actual += Math.abs(actual);
      sums.error += Math.abs(actual - forecast[at]);
      if (interval && actual >= interval.low[at] && actual <= interval.high[at]) sums.covered++;
      else if (alertThreshold > 0) {
        const deviations = surprise(at, actual, rowOf(actuals, node).subarray(0, column));
        if (Math.abs(deviations) < alertThreshold) return;
        flagged.set(node, {
          level: hierarchy.levelOf(node),
          unique_id: hierarchy.ids[node],
          actual,
          forecast: forecast[at],
          deviations,
        });
      }
    });
    alerts.push(...alertsOf(hierarchy, flagged, stream.calendar.label(period)));
  }

  const accuracy = totals.flatMap((sums, level) => {
    if (sums.points === 0) return [];
    const wape = sums.actual > 0 ? (100 * sums.error) / sums.actual : null;
    const coverage = interval ? (100 * sums.covered) / sums.points : null;
    return {
      level: stream.structure.levels[level],
      wape,
      interval: interval?.coverage ?? null,
      coverage,
      totals: sums,
    };
  });
  return { accuracy, alerts, unscored };
}

/** One cause shows in a node and in those above it, so flagged nodes that lie above one another make one alert. */
function alertsOf(hierarchy: Hierarchy, flagged: ReadonlyMap<number, AlertedNode>, ds: string): Alert[] {
  const joinedTo = new Map<number, number>();
  const headOf = (node: number): number => (joinedTo.has(node) ? headOf(joinedTo.get(node)!) : node);
  for (const node of flagged.keys()) {
    const ancestors = new Set([node]);
    for (const below of ancestors)
      for (const [level, id] of hierarchy.parentsOf(below)) ancestors.add(hierarchy.find(level, id));
    for (const above of ancestors) {
      const heads = [headOf(node), headOf(above)];
      // Nodes are numbered top first, so the lower number is the higher node.
      if (flagged.has(above) && heads[0] !== heads[1]) joinedTo.set(Math.max(...heads), Math.min(...heads));
    }
  }

  const groups = new Map<number, AlertedNode[]>();
  for (const [node, alerted] of flagged) {
    const head = headOf(node);
    if (head === node) groups.set(node, []);
    else groups.get(head)!.push(alerted);
  }
  const worstFirst = (a: AlertedNode, b: AlertedNode): number => Math.abs(b.deviations) - Math.abs(a.deviations);
  const alerts = [...groups].map(([head, related]) => ({
    ...{ ds, ...flagged.get(head)!, nodes: related.length + 1 },
    related: related.sort(worstFirst).slice(0, MAX_RELATED),
  }));
  alerts.sort((a, b) => b.nodes - a.nodes || worstFirst(a, b));
  const omitted = alerts.length - MAX_ALERTS_A_PERIOD;
  return alerts.slice(0, MAX_ALERTS_A_PERIOD).map((alert) => (omitted > 0 ? { ...alert, omitted } : alert));
}
