import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import { levelStructure } from '../core/hierarchy/levels.js';
import type { Structure } from '../core/hierarchy/structure.js';
import { TreeStructure } from '../core/hierarchy/tree-structure.js';
import { nodeColumnOf } from './tree/find-nodes.js';
import { loadTree } from './tree/load-tree.js';

export const hasHierarchy = ({ levels, tree }: Settings): boolean => levels !== undefined || tree !== undefined;

/**
 * The structure that `levels` or `tree` describes. It depends on the settings alone, never on the data.
 * What was assumed in reading a tree is added to `notes`.
 */
export async function loadStructure(settings: Settings, notes: string[] = []): Promise<Structure> {
  if (settings.tree === undefined) return levelStructure(settings.levels, settings.shardBy);
  if (settings.levels !== undefined) {
    throw new TreecastError('BAD_SETTING', 'Both levels and tree are set, and each describes the hierarchy. Keep one.');
  }
  const depth = settings.shardBy?.join() ?? '1';
  if (!/^\d{1,3}$/.test(depth)) {
    throw new TreecastError('BAD_SETTING', `shardBy ${quote(depth)}: with a tree it is a depth, such as 1 or 2.`);
  }
  const tree = await loadTree(settings, notes);
  return new TreeStructure(tree, nodeColumnOf(tree, settings), Number(depth));
}
