/** The past runs that go with a snapshot. */
import { hasCode } from '../../shared/core/errors.js';
import type { RunRecord } from '../../shared/stream/log/records.js';
import type { PastForecasts, PastRuns } from '../../shared/stream/past/past-runs.js';
import { findNode, type Snapshot } from './snapshot.js';

/** Those that `run` lists, oldest first. The ones in `held` are not read again, and equal lists of ids are shared. */
export async function loadPast(
  store: PastRuns,
  run: RunRecord,
  held: readonly PastForecasts[],
): Promise<PastForecasts[]> {
  const loaded: PastForecasts[] = [];
  for (const entry of run.pastRuns ?? []) {
    try {
      const known = held.find((past) => past.run === entry.run);
      const past = known ?? (await store.forecasts(entry));
      const before = loaded.at(-1);
      loaded.push(!known && before && hasSameNodes(before, past) ? { ...past, ids: before.ids } : past);
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND')) throw error;
    }
  }
  return loaded;
}

const hasSameNodes = (a: PastForecasts, b: PastForecasts): boolean =>
  a.levelOffsets.join() === b.levelOffsets.join() && a.ids.every((id, node) => id === b.ids[node]);

const knownRows = new WeakMap<Snapshot, Map<readonly string[], Int32Array>>();

/** For each node of `snapshot`, its row in `past`, or -1. */
export function rowsIn(snapshot: Snapshot, past: Pick<PastForecasts, 'ids' | 'levels' | 'levelOffsets'>): Int32Array {
  const known = knownRows.get(snapshot) ?? new Map<readonly string[], Int32Array>();
  knownRows.set(snapshot, known);
  let rows = known.get(past.ids);
  if (rows) return rows;
  const { ids, levelOffsets } = snapshot.columns;
  known.set(past.ids, (rows = new Int32Array(ids.length)));
  for (const [level, name] of snapshot.run.levels.entries()) {
    const there = past.levels.indexOf(name);
    for (let node = levelOffsets[level], row = -1; node < levelOffsets[level + 1]; node++) {
      // Both are sorted, so the next row is nearly always the one.
      const isNext = row >= 0 && row + 1 < past.levelOffsets[there + 1] && past.ids[row + 1] === ids[node];
      rows[node] = row = isNext ? row + 1 : findNode(past, there, ids[node]);
    }
  }
  return rows;
}
