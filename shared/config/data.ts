import { z } from 'zod';
import { text } from './fields.js';

/** How tables are read and written, and how their times become periods. */
export const dataSettings = {
  time: z.string().optional().describe('the time column (default: ds)'),
  value: z.string().optional().describe('the value column (default: y)'),
  frequency: text()
    .optional()
    .describe('15min, hour, day, week, month, quarter, year, a multiple, a pandas alias, or step (default: inferred)'),
  timeZone: z.string().default('UTC').describe('the IANA zone in which days begin'),
};
