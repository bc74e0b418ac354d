import { z } from 'zod';
import { isFunctions } from '../core/models/functions.js';
import type { ModelChoice, TransformChoice } from './choices.js';
import { durationMs, type Field, list, text } from './fields.js';

type Mapping<Value> = Readonly<Record<string, Value>> | Iterable<readonly [string, Value]>;

/** A name or a module's path, alone or with options; or from a program, functions. */
function choice<Choice extends ModelChoice | TransformChoice>(what: string): Field<Choice> {
  return z.union(
    [z.string(), z.custom(isFunctions), z.looseObject({ name: z.string() })],
    `expected a ${what} name, or {name: ..., option: ...}`,
  ) as unknown as Field<Choice>;
}

/** Held as pairs: the names are the user's, and may be any text. */
function mapping<Value, Given>(value: Field<Value, Given>, shape: string): Field<[string, Value][], Mapping<Given>> {
  const toPairs = (given: Mapping<Given>): unknown =>
    typeof given !== 'object' || !given ? given : Symbol.iterator in given ? [...given] : Object.entries(given);
  const problem = `expected ${shape}`;
  return z.preprocess(toPairs, z.array(z.tuple([z.string(), value], problem), problem));
}

const ignoredSpan = z
  .strictObject(
    { level: text().optional(), unique_id: text().optional(), from: text().optional(), to: text().optional() },
    'expected {level, unique_id, from, to}',
  )
  .refine(({ from, to }) => (from ?? to) !== undefined, 'needs from or to');

const BY_NODE = 'models by level and then by unique_id, such as {State: {NSW: ets}}';

/** Which base model forecasts each node. */
export const modelSettings = {
  model: choice<ModelChoice>('model')
    .default('auto')
    .describe('the base model, by name, by the path of a module, or as {name: ..., option: ...}'),
  modelByLevel: mapping(choice<ModelChoice>('model'), 'models by level, such as {total: arima}')
    .optional()
    .describe('another model for some levels: {total: arima}'),
  modelByNode: mapping(mapping(choice<ModelChoice>('model'), BY_NODE), BY_NODE)
    .optional()
    .describe('another model for some nodes, by level and unique_id: {State: {NSW: ets}}'),
  transform: choice<TransformChoice>('transform')
    .default('none')
    .describe('fit on another scale: none, log, box_cox, {name: box_cox, lambda: 0.5} or the path of a module'),
  modelTimeout: durationMs()
    .refine((ms) => ms >= 1 && ms <= 86_400_000, 'must be between 1ms and 1d')
    .optional()
    .describe('how long a model or transform of your own may take on one node before it falls back (default: 30s)'),
  holidays: list(z.string()).default([]).describe('country codes such as US or DE-BY, or tables of names and dates'),
  outliers: z
    .enum(['auto', 'keep'])
    .optional()
    .describe(
      'auto sets one-off spikes, outages and the like aside; keep fits them (default: auto for the model auto)',
    ),
  ignore: z
    .union([z.string(), list(ignoredSpan)], 'expected [{level, unique_id, from, to}], or the path of such a table')
    .optional()
    .describe('periods to treat as unknown: [{level, unique_id, from, to}], or the path of a table with those columns'),
};
