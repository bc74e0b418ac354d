/** Whether adjustments helped: once a period closes, its actual is set beside the last forecast of it. */
import { periodsOf } from '../../shared/engine/adjust/load-adjustments.js';
import type { Run } from '../../shared/engine/run.js';
import type { AdjustmentTrail, PeriodOutcome, StoredAdjustment } from '../../shared/stream/adjustments/trail.js';
import type { Outgoing } from '../../shared/stream/log/port.js';
import { encodeRecord, recordKey } from '../../shared/stream/log/records.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import type { PreviousRun } from './previous-run.js';

/** For the periods that `run` is the first to see, and again for those whose actual late rows have changed. */
export function outcomeRecords(
  { topics, calendar, structure }: StreamDefinition,
  trail: AdjustmentTrail,
  previous: PreviousRun | undefined,
  { hierarchy, actuals, origin }: Run,
): Outgoing[] {
  const records = new Map<string, Outgoing>();
  const score = (adjustment: StoredAdjustment, period: number, known: Partial<PeriodOutcome>): void => {
    const level = structure.levels.indexOf(adjustment.level);
    const node = level < 0 ? -1 : hierarchy.find(level, adjustment.unique_id);
    if (node < 0 || period > origin || origin - period >= actuals.width) return;
    const actual = actuals.values[(node + 1) * actuals.width - 1 - (origin - period)];
    if (Number.isNaN(actual) || actual === known.actual) return;
    const [id, ds] = [adjustment.id, calendar.label(period)];
    const key = `outcome/${id}/${ds}`;
    const value = encodeRecord({ kind: 'outcome', id, ds, ...known, actual });
    records.set(key, { topic: topics.adjustments, partition: 0, key, value });
  };
  for (const [adjustment, ds, known] of trail.outcomes())
    score(adjustment, calendar.periodOf(calendar.parse(ds)), known);

  if (!previous?.unadjusted) return [...records.values()];
  for (const adjustment of trail.inForce(previous.record.adjustmentOffset ?? 0)) {
    const row = previous.rows.get(recordKey(adjustment.level, adjustment.unique_id));
    if (row === undefined) continue;
    const [first, last] = periodsOf(adjustment, calendar);
    const end = Math.min(last, origin, previous.origin + previous.horizon);
    for (let period = Math.max(first, previous.origin + 1); period <= end; period++) {
      const at = row * previous.horizon + period - previous.origin - 1;
      score(adjustment, period, { forecast: previous.forecast[at], unadjusted: previous.unadjusted[at] });
    }
  }
  return [...records.values()];
}
