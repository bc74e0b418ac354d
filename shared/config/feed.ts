import { z } from 'zod';
import { TreecastError } from '../core/errors.js';
import { list, text } from './fields.js';
import { topicName } from './stream.js';

const PATH = /^(\$timestamp|\$key(\..+)?|\$header\..+|[^$].*)$/;
const path = z.string().regex(PATH, 'expected a path such as shop.id, or $timestamp, $key, $key.x or $header.x');
const scalar = z.union([z.string(), z.number(), z.boolean(), z.null()]);

/** How records that are not flat rows become rows. */
export const feedSettings = {
  fields: z
    .record(
      z.string(),
      z.union([path, z.number(), z.array(path).min(1)], 'expected a path, a list of paths or a number'),
      'expected columns with their sources, such as {store: shop.id}',
    )
    .optional()
    .describe('where each column is in a record, such as {store: shop.id, ds: $timestamp, y: 1}'),
  each: z
    .string()
    .regex(/^[^$]/, 'expected a path such as order.lines')
    .optional()
    .describe('the path of an array whose items are the rows'),
  where: z
    .record(
      path,
      z.union([scalar, z.array(scalar).min(1)], 'expected a value or a list of values'),
      'expected fields with the values to keep, such as {kind: sale}',
    )
    .optional()
    .describe('keep only the rows whose fields have these values, such as {kind: [sale, return]}'),
  changes: z.enum(['debezium']).optional().describe('debezium, if records are change events'),
};

export type FeedRules = z.output<z.ZodObject<typeof feedSettings>>;

export const FEED_SETTINGS = Object.keys(feedSettings) as (keyof FeedRules)[];

export const hasFeedRules = (rules: FeedRules): boolean => FEED_SETTINGS.some((name) => rules[name] !== undefined);

export const feedRulesOf = ({ fields, each, where, changes }: FeedRules): FeedRules => ({
  fields,
  each,
  where,
  changes,
});

/** A company's own topics. The registry's secret is no setting: it comes from the environment alone. */
export const topicSettings = {
  inputs: z
    .union(
      [z.record(topicName, z.strictObject(feedSettings).nullable()), list(topicName)],
      'expected topics, or topics with their own fields, each, where and changes, such as {prices: {fields: {ds: day}}}',
    )
    .optional()
    .describe('more topics to read: a list, or each with its own rules, such as {prices: {fields: {ds: day}}}'),
  schemaRegistry: text().optional().describe("the schema registry's URL, for Avro, Protobuf and JSON Schema"),
  flatOutput: z
    .enum(['json', 'avro'])
    .optional()
    .describe("also publish a record for each node and period, for sinks: json (Connect's) or avro"),
};

type InputSettings = FeedRules & Pick<z.output<z.ZodObject<typeof topicSettings>>, 'inputs'>;

/** The rules of each topic in `inputs`. One that has none of its own is read as the observations are. */
export function inputsOf(settings: InputSettings): Map<string, FeedRules> {
  const { inputs = [] } = settings;
  const entries = Array.isArray(inputs) ? inputs.map((topic) => [topic, null] as const) : Object.entries(inputs);
  return new Map(entries.map(([topic, rules]) => [topic, feedRulesOf(rules ?? settings)]));
}

const hasChanges = (settings: InputSettings): boolean =>
  [settings, ...inputsOf(settings).values()].some(({ changes }) => changes !== undefined);

/** Each change event takes the place of its row, so a change feed is one of upserts without being told. */
export function withImpliedUpsert<Given extends InputSettings & { duplicates: string }>(settings: Given): Given {
  if (!hasChanges(settings)) return settings;
  if (settings.duplicates !== 'replace') return { ...settings, duplicates: 'upsert' };
  throw new TreecastError(
    'BAD_SETTING',
    "Under changes, a table's rows are summed, and each event replaces its own row. Remove duplicates: replace.",
  );
}

export function checkUpsert(settings: InputSettings & { duplicates: string; idColumn?: string | undefined }): void {
  if (settings.duplicates !== 'upsert' || settings.idColumn !== undefined || hasChanges(settings)) return;
  throw new TreecastError('BAD_SETTING', 'Under duplicates: upsert a row replaces the one with its id. Set idColumn.');
}
