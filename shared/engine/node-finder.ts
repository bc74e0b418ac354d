import { quote, TreecastError } from '../errors.js';
import type { Names } from '../reconcile/types.js';

/** Finds nodes as users name them: by `unique_id`, with the level only where that is not enough. */
export function nodeFinder(ids: readonly string[], levelOf: (node: number) => string): Names['nodeOf'] {
  let nodesById: Map<string, number[]> | undefined;
  return (id, level) => {
    nodesById ??= ids.reduce(
      (map, name, node) => map.set(name, [...(map.get(name) ?? []), node]),
      new Map<string, number[]>(),
    );
    const nodes = (nodesById.get(id) ?? []).filter((node) => level === undefined || levelOf(node) === level);
    if (nodes.length === 1) return nodes[0];
    throw new TreecastError(
      'BAD_SETTING',
      nodes.length === 0
        ? `No node has the unique_id ${quote(id)}${level === undefined ? '' : ` in level ${level}`}. Check its spelling.`
        : `${quote(id)} names a node in each of the levels ${nodes.map(levelOf).join(' and ')}. Give the level too.`,
    );
  };
}
