import { quote, TreecastError } from '../errors.js';
import type { Problem } from './problem.js';
import { selectNodes } from './selection.js';
import type { Pin } from './types.js';

/** The pinned nodes of one period. */
type Pinned = ReadonlyMap<number, { readonly value: number; readonly pin: Pin }>;

const TOLERANCE = 1e-8;
const MOST_NAMED = 6;

/** A node's pin overrides its level's, and a period's overrides one for all periods. */
const precedence = ({ id, ds }: Pin): number => (id === undefined ? 0 : 2) + (ds === undefined ? 0 : 1);

const describe = ({ id, level }: Pin, value: number): string =>
  `${id === undefined ? `a node of ${quote(level)}` : quote(id)} at ${Number(value.toPrecision(10))}`;

/** The pins of each period ahead. */
export function resolvePins(problem: Problem): Pinned[] {
  const { width, values } = problem.base.mean;
  const columns = Array.from({ length: width }, () => new Map<number, { value: number; pin: Pin }>());
  for (const pin of (problem.options.pins ?? []).toSorted((a, b) => precedence(a) - precedence(b))) {
    const nodes = selectNodes(problem, pin, 'pins');
    const only = pin.ds === undefined ? undefined : problem.names.columnOf(pin.ds);
    if (only !== undefined && !(only >= 0 && only < width)) {
      problem.warnings.add(`Pins for ${quote(pin.ds)} were left out, as that period is not forecast.`);
      continue;
    }
    for (const column of only === undefined ? columns.keys() : [only]) {
      for (const node of nodes) {
        const base = values[node * width + column];
        const value = pin.value ?? (problem.isSigned[node] ? base : Math.max(0, base));
        const earlier = columns[column].get(node);
        if (earlier && precedence(earlier.pin) === precedence(pin) && earlier.value !== value) {
          throw new TreecastError(
            'BAD_SETTING',
            `pins fix ${describe(pin, earlier.value)} and also at ${value}. Remove one.`,
          );
        }
        columns[column].set(node, { value, pin });
      }
    }
  }
  return columns;
}

/** Throws BAD_SETTING if one period's coherent `values` miss a pin, and otherwise removes their rounding error. */
export function confirmPins(problem: Problem, pinned: Pinned, values: Float64Array, column: number): void {
  const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const { offsets, members } = problem.base.summing;
  const leavesOf = (node: number): Int32Array => members.subarray(offsets[node], offsets[node + 1]);
  for (const [node, { value, pin }] of pinned) {
    if (Math.abs(values[node] - value) <= TOLERANCE * Math.abs(value) + TOLERANCE ** 1.5 * size) continue;
    const leaves = new Set(leavesOf(node));
    const others = [...pinned].filter(([other]) => other !== node && leavesOf(other).some((leaf) => leaves.has(leaf)));
    const named = others.slice(0, MOST_NAMED).map(([, other]) => describe(other.pin, other.value));
    if (others.length > MOST_NAMED) named.push(`${others.length - MOST_NAMED} more`);
    throw new TreecastError(
      'BAD_SETTING',
      `pins conflict in ${pin.ds ?? `period ${column + 1} ahead`}: they fix ${describe(pin, value)}, but with ` +
        `${named.join(', ') || 'the other forecasts'}${problem.isNonNegative ? ' and no forecast below zero' : ''} it comes to ` +
        `${Number(values[node].toPrecision(10))}. Change or remove one of them.`,
    );
  }
  for (const [node, { value }] of pinned) values[node] = value;
}
