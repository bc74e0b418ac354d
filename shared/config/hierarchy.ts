import { z } from 'zod';
import type { ChildMap } from '../core/hierarchy/tree-from-parents.js';
import type { Tree, TreeJson } from '../core/hierarchy/tree.js';
import { list, text } from './fields.js';
import type { TableSource } from './table-source.js';

/** A table of children and parents, of paths or of levels; a list of paths; a map of node to children; or a Tree. */
export type TreeSource = TableSource | readonly string[] | ChildMap | Tree | TreeJson;

/** How series add up. */
export const hierarchySettings = {
  levels: z
    .union(
      [z.string(), z.array(z.array(z.string()).readonly()).readonly()],
      'expected a formula or a list of lists of columns',
    )
    .optional()
    .describe('key columns, such as "State/Region * Purpose": / nests, * crosses, a comma lists (default: one series)'),
  tree: z
    .custom<TreeSource>(
      (given) => Boolean(given) && (typeof given === 'string' || typeof given === 'object'),
      'expected a file, rows, paths or a map of node to children',
    )
    .optional()
    .describe('instead of levels: a table of child and parent, or of paths; branches may differ in depth'),
  treeChild: z.string().optional().describe("the tree's column of children or paths (default: guessed)"),
  treeParent: z.string().optional().describe("the tree's column of parents (default: guessed)"),
  treeRoot: text().optional().describe('the parent that marks the roots (default: empty, 0, -1, NULL or NA)'),
  treeSeparator: z.string().min(1).optional().describe("what joins the names in the tree's paths (default: guessed)"),
  treeColumns: list(z.string()).optional().describe("the tree's columns, top first, when it has one for each level"),
  nodeColumn: z
    .string()
    .optional()
    .describe("the data's column of tree nodes (default: the tree's child column; guessed in a file)"),
  innerValues: z
    .enum(['own', 'totals'])
    .optional()
    .describe("an inner node's values are its own, or totals to check (default: own; totals in a wide table)"),
  shardBy: list(text())
    .optional()
    .describe('the keys, or for a tree the depth, whose subtrees stay in one shard (default: the first)'),
};
