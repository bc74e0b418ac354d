import { z } from 'zod';
import { list } from './fields.js';

/** Which base model forecasts each node. */
export const modelSettings = {
  model: z
    .union([z.string(), z.looseObject({ name: z.string() })], 'expected a model name, or {name: ..., option: ...}')
    .default('auto')
    .describe('the base model, by name or as {name: ..., option: ...}'),
  holidays: list(z.string()).default([]).describe('country codes such as US or DE-BY, or tables of names and dates'),
};
