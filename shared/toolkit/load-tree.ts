import type { Settings } from '../config/settings.js';
import { TreecastError } from '../errors.js';
import { treeFromChildren, type ChildMap } from '../hierarchy/tree-from-parents.js';
import { Tree } from '../hierarchy/tree.js';

/** The tree that the settings name. */
export function loadTree({ tree }: Settings): Promise<Tree> {
  if (tree instanceof Tree) return Promise.resolve(tree);
  if (typeof tree === 'object' && !Array.isArray(tree)) return Promise.resolve(treeFromChildren(tree as ChildMap));
  throw new TreecastError('BAD_SETTING', 'tree must be a map of node to children.');
}
