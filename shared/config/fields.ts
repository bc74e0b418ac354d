/** Field types for settings. Each takes a real value, as a file or a program gives it, or the text of a flag. */
import { z } from 'zod';

const DURATION = /^(\d+(?:\.\d+)?)\s*(ms|s|sec|seconds?|m|min|minutes?|h|hours?|d|days?|w|weeks?)?$/;
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** Accepts `Given` besides what the schema takes, for the library's option types. */
export type Field<Value, Given = Value> = z.ZodType<Value, Given>;

/** Any text, though editors offer `Name`. */
export type Suggested<Name extends string> = Name | (string & {});

export const suggesting = <Name extends string>(): Field<string, Suggested<Name>> => z.string();

function convert<Value, Given>(change: (given: unknown) => unknown, schema: z.ZodType<Value>): Field<Value, Given> {
  return z.preprocess(change, schema) as unknown as Field<Value, Given>;
}

export function number(schema: z.ZodNumber = z.number()): Field<number> {
  return convert(
    (given) => (typeof given === 'string' && Number.isFinite(+given) && given.trim() ? +given : given),
    schema,
  );
}

export function integer(least: number, most: number = Number.MAX_SAFE_INTEGER): Field<number> {
  return number(
    z
      .number('expected a whole number')
      .int('expected a whole number')
      .min(least, `must be at least ${least}`)
      .max(most, `must be at most ${most}`),
  );
}

/** On the command line a switch is a flag with no value, and has a `--no-` twin. */
export function toggle(): Field<boolean> {
  const words: Record<string, boolean> = { true: true, on: true, 1: true, false: false, off: false, 0: false };
  return convert((given) => (typeof given === 'string' ? (words[given.toLowerCase()] ?? given) : given), z.boolean());
}

/** Text that YAML may have read as a number, or a program may hold as a Date. */
export function text<Name extends string = never>(): Field<string, Suggested<Name> | number | Date> {
  return convert(
    (given) => (given instanceof Date ? given.toJSON() : typeof given === 'number' ? String(given) : given),
    z.string().min(1, 'must not be empty'),
  );
}

/** A list, one item, or items joined by commas. */
export function list<Value, Given>(
  item: Field<Value, Given>,
): Field<Value[], readonly Given[] | Given | (string & {})> {
  const split = (given: string): string[] => given.split(',').flatMap((part) => part.trim() || []);
  return convert((given) => (typeof given === 'string' ? split(given) : [given].flat()), z.array(item));
}

/** Milliseconds, from `500ms`, `30s`, `5min`, `2h`, `7d` or `1w`. A bare number is seconds. */
export function durationMs(): Field<number, string | number> {
  const problem = 'expected a duration such as 500ms, 30s, 5min, 2h or 7d';
  return convert(
    (given) => {
      const [, amount, unit = 's'] = DURATION.exec(String(given).trim()) ?? [];
      return amount === undefined ? given : Math.round(+amount * (unit === 'ms' ? 1 : UNIT_MS[unit[0]]));
    },
    z.number(problem).min(0, problem),
  );
}
