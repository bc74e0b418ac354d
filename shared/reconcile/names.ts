import { quote, TreecastError } from '../errors.js';
import type { Names } from './types.js';

interface NamedNodes {
  readonly ids: readonly string[];
  readonly levels: readonly string[];
  readonly nodeLevels: Int32Array;
}

/** The ids are indexed only if a setting names one. */
export function namesOf({ ids, levels, nodeLevels }: NamedNodes, columnOf: Names['columnOf']): Names {
  let byId: Map<string, number[]> | undefined;
  const levelOf = (node: number): string => levels[nodeLevels[node]];
  const nodeOf = (id: string, level?: string): number => {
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
  return { levels, nodeOf, columnOf };
}
