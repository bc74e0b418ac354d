import { MODELS } from '../models/registry.js';
import type { Plan } from './plan.js';

/** A sentence for each input that the plan names and none of its models reads. A user's own model may read anything. */
export async function unusedNotes({ models, regressors, holidays }: Plan): Promise<string[]> {
  const names = [
    ...new Set(
      [models.model, ...models.byLevel.map((entry) => entry[1]), ...models.byNode.map((entry) => entry[2])].map(
        ({ name }) => name,
      ),
    ),
  ];
  if (!names.every((name) => MODELS.has(name))) return [];
  const definitions = await Promise.all(names.map((name) => MODELS.get(name)!()));
  const note = (setting: string, readers: string): string =>
    `${setting} have no effect on ${names.join(' or ')}. To use them, set model to ${readers}.`;
  return [
    ...(regressors.length > 0 && !definitions.some(({ usesRegressors }) => usesRegressors)
      ? [note('The regressors', 'regression, prophet or arima')]
      : []),
    ...(holidays.length > 0 && !definitions.some(({ usesEvents }) => usesEvents)
      ? [note('The holidays', 'regression or prophet')]
      : []),
  ];
}
