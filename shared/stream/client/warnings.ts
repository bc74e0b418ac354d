import { quote } from '../../core/errors.js';
import type { CoordinatorState } from '../coordinator-state.js';

const UNITS = [
  ['days', 86_400_000],
  ['hours', 3_600_000],
  ['minutes', 60_000],
  ['seconds', 1000],
] as const;

/** Why forecasts that are being published may not deserve trust, in whole sentences. */
export function warningsOf(state: CoordinatorState, now: number): string[] {
  const { originAge, holders = [], inputs, labels, last } = state;
  const warnings: string[] = [];
  if (originAge && now - originAge.endedAt > originAge.limitMs)
    warnings.push(`The last run's origin ended ${roughly(now - originAge.endedAt)} ago.`);
  for (const partition of holders) {
    const latest = labels?.latest?.[partition];
    const fact = latest ? `has only reached ${latest}` : 'has brought no value';
    warnings.push(`Partition ${partition} of the observations ${fact}, and keeps later periods from closing.`);
  }
  for (const { level, unique_id: id, periods } of last?.silent ?? [])
    warnings.push(`${quote(id)} (level ${level}) has sent no value for the last ${periods} closed periods.`);
  for (const [partition, { caution }] of inputs.entries())
    if (caution) warnings.push(`In partition ${partition}, ${caution}`);
  if (last?.unscored)
    warnings.push(
      `Run ${last.run} left ${last.unscored} of the periods that it closed unscored, and without alerts: no run had forecast them.`,
    );
  if (last?.modelProblem) warnings.push(`A model failed, and fell back, for ${last.modelProblem}`);
  return warnings;
}

function roughly(ms: number): string {
  const [unit, length] = UNITS.find(([, unitMs]) => ms >= 2 * unitMs) ?? UNITS[3];
  return `${Math.floor(ms / length)} ${unit}`;
}
