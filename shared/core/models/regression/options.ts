import { z } from 'zod';
import { cycleOptions } from '../design/cycles.js';
import { windowOption } from '../design/events.js';
import { changepointOptions } from '../design/trend.js';

const lag = z.int().min(1).max(1000);

export const regressionOptions = z.strictObject({
  growth: z.enum(['linear', 'flat', 'sqrt', 'quadratic']).default('linear'),
  ...cycleOptions,
  interactions: z.boolean().default(true),
  ...changepointOptions,
  holidayWindow: windowOption.default(2),
  lags: z
    .union([z.int().min(0).max(100), z.array(lag).max(100)], 'expected a number of lags, or a list such as [1, 7]')
    .default(0),
  fit: z.enum(['ridge', 'linear']).default('ridge'),
  penalty: z.number().positive().optional(),
});

export type RegressionOptions = z.output<typeof regressionOptions>;
