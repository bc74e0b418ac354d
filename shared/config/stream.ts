import { z } from 'zod';
import { integer } from './fields.js';

/** Which stream this is. */
export const streamSettings = {
  name: z
    .string()
    .regex(/^[\w.-]{1,200}$/, 'use letters, digits, dots, dashes and underscores')
    .default('treecast')
    .describe('the prefix of topics and consumer groups'),
  shards: integer(1, 1024).default(8).describe('partitions of work: the most workers that can share it'),
};
