import { quote, TreecastError } from '../errors.js';
import type { Problem } from './problem.js';

/** The index of the level that `setting` names. */
export function levelIndex(levels: readonly string[], level: string, setting: string): number {
  if (levels.includes(level)) return levels.indexOf(level);
  throw new TreecastError(
    'BAD_SETTING',
    `${setting} names the level ${quote(level)}, which does not exist. Use one of: ${levels.join(', ')}.`,
  );
}

/** The node with this id, or all the nodes of the level if there is no id. */
export function selectNodes(
  { base, names }: Problem,
  { id, level = '' }: { readonly id?: string; readonly level?: string },
  setting: string,
): number[] {
  if (id !== undefined) return [names.nodeOf(id, level || undefined)];
  const index = levelIndex(names.levels, level, setting);
  return [...base.nodeLevels.keys()].filter((node) => base.nodeLevels[node] === index);
}
