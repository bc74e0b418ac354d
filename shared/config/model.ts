import { z } from 'zod';

/** Which base model forecasts each node. */
export const modelSettings = {
  model: z
    .union([z.string(), z.looseObject({ name: z.string() })], 'expected a model name, or {name: ..., option: ...}')
    .default('auto')
    .describe('the base model, by name or as {name: ..., option: ...}'),
};
