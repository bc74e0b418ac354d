import { quote, TreecastError } from '../errors.js';
import { partsAt } from './parts.js';
import type { Problem } from './problem.js';

/** Throws BAD_SETTING on crossed levels, naming two that cross. `what` is the setting, and `instead` the remedy. */
export function requireTree({ parts, base, names }: Problem, what: string, instead: string): void {
  if (parts.isTree) return;
  const parents = new Int32Array(parts.nodeCount).fill(-1);
  let crossing: string[] = [];
  for (let row = 0; row < parts.aggregates.length && crossing.length === 0; row++) {
    const node = parts.aggregates[row];
    for (const part of partsAt(parts, row)) {
      if (parents[part] >= 0) crossing = [parents[part], node].map((at) => quote(names.levels[base.nodeLevels[at]]));
      parents[part] = node;
    }
  }
  throw new TreecastError(
    'BAD_SETTING',
    `${what} needs a tree, as it follows the one path from the top to each leaf. Here nodes of ` +
      `${[...new Set(crossing)].join(' and ')} cross, so a leaf has several parents. Use nested levels only, or ${instead}.`,
  );
}
