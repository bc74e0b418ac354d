import { z } from 'zod';
import type { Unit } from '../core/calendar/calendar.js';
import type { MethodName } from '../core/reconcile/registry.js';
import { integer, list, number, suggesting, text, toggle } from './fields.js';

const selection = { id: text().optional(), level: text().optional() };
const selects = ({ id, level }: { id?: string; level?: string }): boolean => id !== undefined || level !== undefined;

const pinSchema = z
  .strictObject({ ...selection, ds: text().optional(), value: number().optional() }, 'expected {id, level, ds, value}')
  .refine(selects, 'needs an id or a level');

const weightSchema = z
  .strictObject(
    { ...selection, weight: number(z.number('expected a number').gt(0, 'must be above 0')) },
    'expected {id, level, weight}',
  )
  .refine(selects, 'needs an id or a level');

/** How base forecasts are made to add up. */
export const reconcileSettings = {
  reconcile: suggesting<MethodName>()
    .default('mint_shrink')
    .describe(
      'mint_shrink, mint_cov, wls_var, wls_struct, ols, bottom_up, forecast_proportions, average_proportions, ' +
        'proportion_averages, middle_out, emint, erm_closed, erm_reg, erm_reg_bu or none',
    ),
  middleLevel: text().optional().describe('the level that a top-down method shares out (default: the top)'),
  centerResiduals: toggle()
    .optional()
    .describe("take each node's mean residual off for MinT, as hierarchicalforecast does and R does not (default: on)"),
  ermPenalty: number(z.number().gt(0).max(1))
    .optional()
    .describe(
      'the lasso penalty of erm_reg and erm_reg_bu, as a share of the one that allows no change (default: 0.0001)',
    ),
  weights: list(weightSchema)
    .optional()
    .describe('more or less trust in nodes or levels, for least squares: [{id, level, weight}]'),
  pins: list(pinSchema)
    .optional()
    .describe('fix nodes or levels at a value, or else at their base forecast: [{id, level, ds, value}]'),
  nonNegative: z
    .enum(['auto', 'exact', 'off'])
    .optional()
    .describe(
      'auto (cheap; on for the series that are seldom negative), exact or off (default: auto; off for reconcile)',
    ),
  temporal: list(text<Unit>())
    .optional()
    .describe('coarser frequencies or whole factors that must add up too, such as quarter,year'),
  intervals: list(number(z.number('expected a percentage').min(1, 'must be a percentage, such as 80').lt(100)))
    .default([80, 95])
    .describe('interval coverages, in percent'),
  quantiles: list(number(z.number().gt(0).lt(1)))
    .optional()
    .describe('probabilities, such as 0.1,0.5,0.9, for the columns q-0.1 and so on'),
  cumulative: toggle()
    .optional()
    .describe('add the sum up to each period, with its own intervals and quantiles: the demand over a lead time'),
  samples: integer(0, 10_000).optional().describe('coherent sample paths, as the columns sample-0 and so on'),
  distribution: z
    .enum(['auto', 'normality', 'bootstrap', 'permbu', 'conformal'])
    .optional()
    .describe('auto, normality, bootstrap, permbu or conformal (default: auto; normality for reconcile)'),
  seed: integer(0, 2 ** 32 - 1)
    .optional()
    .describe('for sample paths and permbu (default: 0)'),
};
