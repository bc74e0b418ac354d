import { hasCode } from '../../shared/core/errors.js';
import type { RunRecord } from '../../shared/stream/log/records.js';
import type { PastForecasts, PastRuns } from '../../shared/stream/past/past-runs.js';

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
