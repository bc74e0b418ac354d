/** The cap and the floor of logistic growth. */
import { quote, TreecastError } from '../../errors.js';
import type { RegressorScale } from '../design/regressors.js';
import type { ModelContext, Span } from '../model.js';
import type { ProphetOptions } from './options.js';

export interface Limits {
  readonly floor: Float64Array;
  /** The cap less the floor. */
  readonly room: Float64Array;
}

const refuse = (problem: string): never => {
  throw new TreecastError('BAD_SETTING', `prophet: ${problem}`);
};

export function checkLimits({ growth, cap, floor = 0 }: ProphetOptions, { regressors }: ModelContext): void {
  if (growth === 'logistic' && cap === undefined) refuse("logistic growth needs cap: a number, or a regressor's name.");
  for (const [option, limit] of Object.entries({ cap, floor })) {
    if (typeof limit !== 'string' || regressors.includes(limit)) continue;
    refuse(`${option} ${quote(limit)} is not in regressors. Add that column there, or give a number.`);
  }
  if (typeof cap === 'number' && typeof floor === 'number' && cap <= floor) {
    refuse(`cap ${cap} must be above floor ${floor}.`);
  }
}

/** The limits in each of `length` periods. An unknown value of a column counts as its mean, as any regressor's does. */
export function limitsOver(
  { cap = 0, floor = 0 }: ProphetOptions,
  columns: { readonly names: readonly string[]; readonly scales: readonly RegressorScale[] },
  span: Span,
  length: number,
): Limits {
  const read = (limit: number | string): Float64Array => {
    if (typeof limit === 'number') return new Float64Array(length).fill(limit);
    const at = columns.names.indexOf(limit);
    return span.regressors[at].map((value) => (Number.isFinite(value) ? value : columns.scales[at].mean));
  };
  const floors = read(floor);
  return { floor: floors, room: read(cap).map((value, t) => value - floors[t]) };
}
