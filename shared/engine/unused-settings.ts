import { MODELS } from '../core/models/registry.js';
import { holidayNotes } from './country-holidays.js';
import { specsOf } from './model-setup.js';
import type { Plan } from './plan.js';

const INPUTS = [
  { setting: 'regressors', use: 'usesRegressors', readers: 'auto, regression, prophet or arima' },
  { setting: 'holidays', use: 'usesEvents', readers: 'auto, regression or prophet' },
] as const;

/** A sentence for each input that plans name and none of their models reads. A user's own model may read anything. */
export async function unusedNotes(...plans: Plan[]): Promise<string[]> {
  const notes = holidayNotes(plans.flatMap(({ holidays }) => holidays));
  for (const { setting, use, readers } of INPUTS) {
    const specs = plans.filter((plan) => plan[setting].length > 0).flatMap(({ models }) => specsOf(models));
    const names = [...new Set(specs.map(({ name }) => name))];
    if (names.length === 0 || !names.every((name) => MODELS.has(name))) continue;
    const definitions = await Promise.all(names.map((name) => MODELS.get(name)!()));
    if (definitions.some((definition) => definition[use])) continue;
    notes.push(`The ${setting} have no effect on ${names.join(' or ')}. To use them, set model to ${readers}.`);
  }
  return notes;
}
