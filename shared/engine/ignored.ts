/** The setting `ignore`: periods that the models are to treat as unknown. */
import type { Settings } from '../config/settings.js';
import type { Calendar } from '../core/calendar/calendar.js';
import { TreecastError } from '../core/errors.js';
import type { Hierarchy } from '../core/hierarchy/hierarchy.js';
import { levelIndex } from '../core/reconcile/selection.js';
import { lastPeriodOfSetting, periodOfSetting } from './period-settings.js';

/** Without an id it holds for every node; without a level, for the nodes of that id in any level. */
export interface IgnoredSpan {
  readonly level?: string | undefined;
  readonly id?: string | undefined;
  /** Both are included. An open end lies beyond any data. */
  readonly from: number;
  readonly to: number;
}

const OPEN_END = Number.MAX_SAFE_INTEGER;

export async function ignoredSpans(
  given: Settings['ignore'],
  calendar: Calendar,
  levels: readonly string[],
): Promise<IgnoredSpan[]> {
  const entries =
    typeof given === 'string' ? await (await import('../input/ignore-table.js')).readIgnoreTable(given) : given;
  return (entries ?? []).map(({ level, unique_id: id, from, to }) => {
    if (level !== undefined) levelIndex(levels, level, 'ignore');
    const span = {
      level,
      id,
      from: periodOfSetting(calendar, 'ignore', from) ?? -OPEN_END,
      to: lastPeriodOfSetting(calendar, 'ignore', to) ?? OPEN_END,
    };
    if (span.from > span.to)
      throw new TreecastError('BAD_SETTING', `ignore goes from ${from} to ${to}, which is earlier. Swap them.`);
    return span;
  });
}

/** The nodes that a span names. None if this hierarchy lacks them, as a shard may. */
export function nodesOf({ level, id }: IgnoredSpan, hierarchy: Hierarchy): number[] {
  const { levels } = hierarchy.structure;
  const among = level === undefined ? [...levels.keys()] : [levels.indexOf(level)];
  return among.map((at) => hierarchy.find(at, id!)).filter((node) => node >= 0);
}

/** For each leaf, the first and last period of each of its spans, pair after pair. */
export function ignoredByLeaf(spans: readonly IgnoredSpan[], hierarchy: Hierarchy): number[][] {
  const { offsets, members } = hierarchy.summing;
  const byLeaf = hierarchy.leaves.map((): number[] => []);
  for (const span of spans) {
    const leaves =
      span.id === undefined
        ? byLeaf.keys()
        : nodesOf(span, hierarchy).flatMap((node) => [...members.subarray(offsets[node], offsets[node + 1])]);
    for (const leaf of leaves) byLeaf[leaf].push(span.from, span.to);
  }
  return byLeaf;
}
