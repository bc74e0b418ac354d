import { z } from 'zod';
import { parseSettings, type Settings } from '../config/settings.js';
import { parseOptions } from '../core/options.js';
import type { Data } from '../table/table-result.js';

/** Splits a function's options into its own, which are `fields`, and the settings, and checks both. */
export function parseOwnOptions<Fields extends z.ZodRawShape>(
  fields: Fields,
  options: object,
): { own: z.output<z.ZodObject<Fields>>; settings: Settings } {
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  const those = (areOwn: boolean): object =>
    Object.fromEntries(entries.filter(([name]) => Object.hasOwn(fields, name) === areOwn));
  return { own: parseOptions(z.object(fields), those(true)), settings: parseSettings(those(false)) };
}

export const tableField = z.custom<Data>(
  (given) => Boolean(given) && (typeof given === 'string' || typeof given === 'object'),
  'expected a file or a table',
);
