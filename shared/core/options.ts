import type { z } from 'zod';
import { quote, TreecastError } from './errors.js';

/** Checks `input` against `schema`, or throws BAD_SETTING naming each faulty option. `owner` starts the message. */
export function parseOptions<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  owner?: string,
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues.map((issue) => {
    if (issue.code === 'unrecognized_keys') return `unknown setting ${issue.keys.map(quote).join(', ')}`;
    const given = issue.path.reduce(
      (value, key) => (typeof value === 'string' ? value : (value as Record<PropertyKey, unknown> | undefined)?.[key]),
      input,
    );
    const place = [issue.path.join('.'), given === undefined ? '' : quote(given)].filter(Boolean).join(' ');
    return `${place}${place && ': '}${issue.message.replace(/^Invalid (input|option): /, '')}`;
  });
  throw new TreecastError('BAD_SETTING', `${owner ? `${owner}: ` : ''}${problems.join('; ')}.`);
}
