import { z } from 'zod';
import { TreecastError } from '../core/errors.js';
import { integer, list, text } from './fields.js';

/** How rows become series. */
export const seriesSettings = {
  duplicates: z
    .enum(['sum', 'replace', 'upsert'])
    .default('sum')
    .describe(
      'two rows for a series and period: sum (events), replace (readings), or upsert (sum the last of each id)',
    ),
  idColumn: z.string().optional().describe('drop a row whose id its series has had before'),
  revisionColumn: z
    .string()
    .optional()
    .describe('under replace or upsert, the highest revision wins (default: the later row)'),
  missing: z
    .enum(['zero', 'interpolate'])
    .default('zero')
    .describe('a period with no row after the series began: zero or interpolate'),
  regressors: list(z.string()).default([]).describe('columns that explain the value, for models that take them'),
  sumRegressors: list(z.string()).default([]).describe('the regressors that add up the hierarchy; others are averaged'),
};

export function checkRevisions({ revisionColumn, duplicates }: { revisionColumn?: string; duplicates: string }): void {
  if (revisionColumn === undefined || duplicates !== 'sum') return;
  throw new TreecastError(
    'BAD_SETTING',
    'revisionColumn picks one row out of several, so it needs duplicates: replace or upsert.',
  );
}

/** What is forecast, and from how much history. */
export const forecastSettings = {
  origin: text().optional().describe("the last period that a batch forecast may see (default: the data's last)"),
  horizon: integer(1, 10_000).optional().describe('periods ahead (default: from the frequency)'),
  season: list(integer(1, 100_000))
    .optional()
    .describe('seasonal period or periods; 1 for none (default: from the frequency)'),
  history: integer(1, 1_000_000).default(4096).describe('periods that a fit may see'),
  residuals: integer(1, 4096).default(256).describe('latest residuals used for reconciliation weights'),
  refitEvery: integer(1, 100_000)
    .default(1)
    .describe("re-estimate every N periods; between, only advance each model's state"),
  retireAfter: integer(1).optional().describe('stop forecasting a leaf after N periods with no row (default: never)'),
  threads: integer(1, 1024).optional().describe('pool size (default: all cores)'),
};
