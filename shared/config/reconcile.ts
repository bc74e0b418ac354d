import { z } from 'zod';
import { list, number } from './fields.js';

/** How base forecasts are made to add up. */
export const reconcileSettings = {
  reconcile: z.string().default('mint_shrink').describe('mint_shrink, ols, wls_struct, wls_var, bottom_up or none'),
  intervals: list(number(z.number().gt(0).lt(100)))
    .default([80, 95])
    .describe('interval coverages, in percent'),
  nonNegative: z
    .enum(['auto', 'exact', 'off'])
    .optional()
    .describe('auto (cheap; on when no history is negative), exact or off (default: auto; off for reconcile)'),
};
