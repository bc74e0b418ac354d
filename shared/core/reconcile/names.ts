import { quote, TreecastError } from '../errors.js';
import type { Names } from './types.js';

interface NamedNodes {
  readonly ids: readonly string[];
  readonly levels: readonly string[];
  readonly nodeLevels: Int32Array;
}

export function namesOf(nodes: NamedNodes, columnOf: Names['columnOf']): Names {
  return { levels: nodes.levels, nodeOf: nodeFinder(nodes), columnOf };
}

/** The ids are indexed only if a setting names one. */
export function nodeFinder({ ids, levels, nodeLevels }: NamedNodes): Names['nodeOf'] {
  let byId: Map<string, number[]> | undefined;
  const levelOf = (node: number): string => levels[nodeLevels[node]];
  return (id, level) => {
    byId ??= ids.reduce(
      (map, name, node) => map.set(name, [...(map.get(name) ?? []), node]),
      new Map<string, number[]>(),
    );
    const nodes = (byId.get(id) ?? []).filter((node) => level === undefined || levelOf(node) === level);
    if (nodes.length === 1) return nodes[0];
    throw new TreecastError(
      'BAD_SETTING',
      nodes.length > 1
        ? `${quote(id)} names a node in the levels ${nodes.map(levelOf).join(' and ')}. Give its level too.`
        : `No node${level ? ` of ${level}` : ''} is called ${quote(id)}. Ids look like ${quote(ids.at(-1))}.`,
    );
  };
}
