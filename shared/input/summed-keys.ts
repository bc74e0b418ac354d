/** How the keys of a row say that it states a total, as those of pivot tables and reports do. */
import { BLANK } from '../core/hierarchy/node-id.js';
import { isTotal } from './totals/names.js';

const SUBTOTAL = /^(.*\S) total$/i;

const isBlank = (value: string): boolean => value === '' || value === BLANK;

/**
 * The row's keys, undefined where it sums over one; or undefined if it names no total. `Total` sums over its key, and
 * `North Total` over those after it. An empty key is summed over only beside one of these.
 */
export function namedTotal(values: readonly string[]): (string | undefined)[] | undefined {
  if (values.some(isTotal)) return values.map((value) => (isTotal(value) || isBlank(value) ? undefined : value));
  const last = values.findLastIndex((value) => !isBlank(value));
  const parent = last >= 0 && last < values.length - 1 ? SUBTOTAL.exec(values[last])?.[1] : undefined;
  if (parent === undefined) return undefined;
  return values.map((value, at) => (at === last ? parent : isBlank(value) ? undefined : value));
}
