import { z } from 'zod';
import { list } from './fields.js';

/** Where the log is and how to reach it. */
export const logSettings = {
  brokers: list(z.string()).default([]).describe('Kafka addresses, host:port; without them the embedded log is used'),
  dataDir: z.string().default('.treecast').describe("the embedded log's folder"),
};
