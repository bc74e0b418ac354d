import { z } from 'zod';
import { cycleOptions } from '../design/cycles.js';
import { windowOption } from '../design/events.js';
import { changepointOptions } from '../design/trend.js';

const limit = z.union([z.number(), z.string()], "expected a number or a regressor's name");

/** The names and defaults are Prophet's own. */
export const prophetOptions = z.strictObject({
  growth: z.enum(['linear', 'flat', 'logistic']).default('linear'),
  cap: limit.optional(),
  floor: limit.optional(),
  ...changepointOptions,
  changepointCount: z.int().min(0).max(200).default(25),
  changepointPriorScale: z.number().positive().default(0.05),
  ...cycleOptions,
  seasonalityMode: z.enum(['additive', 'multiplicative']).default('additive'),
  seasonalityPriorScale: z.number().positive().default(10),
  holidayWindow: windowOption.default(0),
  holidaysPriorScale: z.number().positive().default(10),
});

export type ProphetOptions = z.output<typeof prophetOptions>;
