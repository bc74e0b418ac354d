import { z } from 'zod';
import type { ModelName } from '../core/models/registry.js';
import type { MetricName } from '../core/scoring/metrics.js';
import { integer, list, number, suggesting } from './fields.js';

const GRID = 'expected settings with their candidates, such as {model: [ets, theta]}';
const grid = z.record(z.string(), z.unknown(), GRID);

/** Which forecasts from the past are made. */
export const backtestSettings = {
  folds: integer(1, 10_000).default(3).describe('the most origins to forecast from; the latest are taken'),
  foldHorizon: integer(1, 10_000).optional().describe('periods that each fold forecasts (default: horizon)'),
  foldStep: integer(1).optional().describe('periods from one origin to the next (default: foldHorizon)'),
  foldWindow: z
    .enum(['expanding', 'sliding'])
    .default('expanding')
    .describe('expanding, or sliding: every fold then sees minTrain periods, or as many as the first'),
  minTrain: integer(1, 1_000_000)
    .optional()
    .describe('the least periods up to an origin (default: two seasons, or foldHorizon if that is more)'),
  testHorizon: integer(0, 10_000)
    .optional()
    .describe('last periods that no fold sees; tune scores its winner on them (default: 0; foldHorizon for tune)'),
  grid: grid.optional().describe('candidates for settings: {model: [ets, theta], reconcile: [ols, mint_shrink]}'),
  overrides: list(grid).optional().describe('a list of changes to the grid; the candidates are those of them all'),
  budget: integer(-1)
    .refine((budget) => budget !== 0, 'must be at least 1, or -1 for all')
    .default(-1)
    .describe('try this many candidates, drawn at random by seed; -1 for all'),
};

/** How forecasts are scored. */
export const scoreSettings = {
  metrics: list(suggesting<MetricName | 'coverage' | 'all'>())
    .optional()
    .describe(
      'mae, mse, rmse, mape, smape, wape, bias, mase, rmsse, wrmsse, pinball, scaled_crps, coverage, relative_mae ' +
        'and the like, or all; also pooled_wape and pooled_bias (default: all; rmsse,mase,mape for tune)',
    ),
  selectBy: suggesting<MetricName>()
    .optional()
    .describe('the metric that ranks candidates; always reported (default: the first of metrics, or rmsse)'),
  benchmark: suggesting<ModelName>()
    .optional()
    .describe('what relative metrics divide by: a model (default: seasonal_naive), or for evaluate a column'),
  scaleSeason: integer(1, 100_000)
    .optional()
    .describe('the lag of the naive errors that scale MASE and RMSSE (default: the shortest season)'),
  decimals: integer(0, 15).optional().describe('round scores and times in tables (default: no rounding)'),
};

/** How `tune` picks its winner. */
export const searchSettings = {
  selectPer: z
    .enum(['overall', 'level', 'node'])
    .default('overall')
    .describe('one model overall, or the best for each level or node'),
  prune: number(z.number().min(0).lt(1))
    .default(0)
    .describe('the share of candidates, the weakest, to drop after each fold'),
  summaryColumns: list(z.string())
    .optional()
    .describe("the summary's columns, in order; * matches anything: rank,mean_test_*,params (default: all)"),
};

/** What a command that runs one forecast has to say about a grid among its settings. */
export function unsearchedNotes({ grid, overrides }: { grid?: unknown; overrides?: unknown }): string[] {
  if (grid === undefined && overrides === undefined) return [];
  return [
    'The grid was not searched: only the settings outside it were used. ' +
      'To use its best candidate, run treecast tune with --winner, and give that file as --config.',
  ];
}
