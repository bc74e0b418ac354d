import { z } from 'zod';
import { list, text } from './fields.js';

/** How series add up. */
export const hierarchySettings = {
  levels: z
    .union(
      [z.string(), z.array(z.array(z.string()).readonly()).readonly()],
      'expected a formula or a list of lists of columns',
    )
    .optional()
    .describe('key columns, such as "State/Region * Purpose": / nests, * crosses, a comma lists (default: one series)'),
  shardBy: list(text())
    .optional()
    .describe('the keys, or for a tree the depth, whose subtrees stay in one shard (default: the first)'),
};
