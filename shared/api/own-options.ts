import { z } from 'zod';
import { type Settings, settingsSchema } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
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
  return { own: parseOptions(z.object(fields), those(true)), settings: parseOptions(settingsSchema, those(false)) };
}

export const tableField = z.custom<Data>(
  (given) => Boolean(given) && (typeof given === 'string' || typeof given === 'object'),
  'expected a file or a table',
);

/** Columns, each with the statistic or statistics to reduce it by: `{ price: ['mean', 'max'] }`. */
export type Stats<Name extends string> = Readonly<Record<string, Name | readonly Name[]>>;

/** Parses `Stats` into one entry for each column of the result. */
export function statsField<Name extends string>(
  names: readonly Name[],
): z.ZodType<{ column: string; statistic: Name }[]> {
  const problem = 'expected columns with their statistics, as in {price: [mean, max]}';
  const known = (column: string, statistic: unknown): Name => {
    if (names.includes(statistic as Name)) return statistic as Name;
    throw new TreecastError(
      'BAD_SETTING',
      `stats of ${quote(column)}: ${quote(statistic)} is not one of ${names.join(', ')}.`,
    );
  };
  return z
    .custom<object>((given) => typeof given === 'object' && given !== null && !Array.isArray(given), problem)
    .transform((stats) =>
      Object.entries(stats).flatMap(([column, given]) =>
        [...new Set<unknown>([given].flat())].map((statistic) => ({ column, statistic: known(column, statistic) })),
      ),
    );
}
