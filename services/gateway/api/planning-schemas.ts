/** The shapes of the answers about adjustments and past runs. */
import { z } from 'zod';
import { count, figure, findings, nodeName, ofRun, paged } from './schemas.js';

const period = z.string().optional();
const keys = z.record(z.string(), z.string());
const signature = { by: z.string().optional(), reason: z.string().optional() };

export const newAdjustment = z.object({
  level: z.string().optional().describe('Needed only if several levels have the unique_id.'),
  unique_id: z.string(),
  ds: period.describe('The one period to change. With no ds, from or to, it holds for every period.'),
  from: period,
  to: period,
  value: z.number().optional().describe("Each period's new forecast."),
  change: z.union([z.string(), z.number()]).optional().describe('Instead of value: +10%, or -40 for each period.'),
  ...signature,
  id: z.string().optional().describe('Your own name for it, which makes it safe to send again.'),
});

export const withdrawal = z.strictObject({ id: z.string(), ...signature });

export const state = z.enum(['pending', 'active', 'expired', 'withdrawn']);

export const adjustment = z.object({
  id: z.string(),
  ...nodeName,
  from: period,
  to: period,
  value: z.number().optional(),
  change: z.string().optional(),
  ...signature,
  at: z.string(),
  state: state.describe('Pending until the run being served has it; expired once its last period has closed.'),
  withdrawn: z.object({ at: z.string(), ...signature }).optional(),
  outcome: z
    .object({
      periods: count,
      actual: z.number(),
      forecast: z.number(),
      unadjusted: z.number(),
      error: z.number(),
      unadjustedError: z.number(),
      helped: z.boolean(),
    })
    .optional()
    .describe('Sums over its periods that have closed. The errors are absolute.'),
});

export const adjustments = z.object({ ...paged, adjustments: z.array(adjustment) });

export const adjusted = z.object({
  adjustments: z.array(adjustment).describe('They are durable, and the next run follows them.'),
  notes: z.array(z.string()),
});

export const origins = z.object({
  ...ofRun,
  origins: z.array(z.object({ origin: z.string(), run: count, publishedAt: z.string(), nodes: count })),
});

const pastPoint = z.object({
  ds: z.string(),
  forecast: z.number(),
  unadjusted: z.number().optional(),
  y: figure.describe('The actual; null if the run being served has none for the period.'),
});

export const past = z.object({
  ...ofRun,
  ...nodeName,
  past: z.array(z.object({ origin: z.string(), run: count, points: z.array(pastPoint) })),
  record: z
    .object({
      periods: count,
      wape: figure.describe('Absolute errors over absolute actuals, in percent.'),
      bias: figure.describe('The same with signs: above 0 if the forecasts were too high.'),
      points: z.array(z.object({ ds: z.string(), forecast: z.number(), y: z.number() })),
    })
    .describe('Each closed period beside the last forecast of it, oldest first.'),
});

export const comparison = z.object({
  ...ofRun,
  before: z.string(),
  after: z.string(),
  periods: z.array(z.string()).describe('Those that both origins forecast, over which the sums run.'),
  ...paged,
  changes: z.array(
    z.object({
      ...nodeName,
      keys: keys.describe('Empty for a node that the run being served lacks.'),
      before: figure,
      after: figure,
      change: z.number(),
      percent: figure,
    }),
  ),
});

export const ATTENTION_KINDS = ['change', 'miss', 'bias', 'finding', 'fallback', 'new'] as const;

const concern = z
  .object({
    before: z.number().describe('change: sums before adjustments, over the periods that both origins forecast.'),
    after: z.number(),
    ds: z.string().describe('miss: the period that closed last.'),
    periods: count.describe('bias: how many of the latest forecasts all erred to one side.'),
    forecast: z.number().describe('miss and bias: sums over those periods.'),
    actual: z.number(),
    percent: figure.describe('The change in percent of before, or the error in percent of actual.'),
    findings,
    model: z.string(),
    fallback: z.string(),
  })
  .partial()
  .extend({ ...nodeName, keys, stake: z.number().describe("The size of the difference, or else the forecast's sum.") });

export const attention = z.object({
  ...ofRun,
  previous: z.string().nullable().describe('The origin before this one, if its run is kept.'),
  lists: z.array(z.object({ kind: z.enum(ATTENTION_KINDS), ...paged, items: z.array(concern) })),
});
