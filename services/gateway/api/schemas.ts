/** The shapes of the API's answers. They type the handlers and the dashboard, and become the OpenAPI description. */
import { z } from 'zod';

export const count = z.int().min(0);
export const figure = z.number().nullable();
export const nodeName = { level: z.string(), unique_id: z.string() };
export const ofRun = { run: count.describe('The run that all of this answer comes from.'), origin: z.string() };

export const paged = {
  total: count.describe('How many there are on all pages.'),
  next: z.string().nullable().describe('The path and query of the next page; null on the last.'),
};

const accuracy = z.object({
  level: z.string(),
  wape: figure.describe('Recent absolute errors over absolute actuals, in percent.'),
  interval: figure.describe('What the widest interval claims to cover, in percent.'),
  coverage: figure.describe('What it has covered.'),
});

export const run = z
  .object({
    ...ofRun,
    revision: count,
    reasons: z.array(z.string()).optional().describe('Why it was made, such as new period, late data or adjustment.'),
    adjustments: count.optional().describe('How many changed it. If any did, each point has `unadjusted`.'),
    publishedAt: z.string(),
    frequency: z.string(),
    calendar: z.object({ unit: z.string(), multiple: count, timeZone: z.string(), anchor: z.number() }),
    horizon: count,
    keys: z.array(z.string()),
    levels: z.array(z.string()),
    bounds: z.array(z.string()),
    nodes: count,
    method: z.string(),
    fallbacks: z.record(z.string(), count),
    accuracy: z.array(accuracy),
    alerts: count,
    inputOffsets: z.array(count).describe('By partition, the offset before which the run covers every observation.'),
  })
  .describe("The run's record from the runs topic, with all its fields and its offset.");

export const levels = z.object({
  ...ofRun,
  levels: z.array(z.object({ level: z.string(), nodes: count, accuracy: accuracy.nullable() })),
});

export const summary = z.object({
  ...nodeName,
  keys: z.record(z.string(), z.string()),
  model: z.string(),
  forecast: figure.describe('For the first period after the origin.'),
  sum: figure.describe('The forecasts of the whole horizon, added up.'),
  pastSum: figure.describe('The actuals of as many periods up to the origin; null if fewer were published.'),
  lastYearSum: figure.describe("The actuals of the horizon's periods a year earlier; null if one is lacking."),
  change: figure.describe('Since the previous origin, over the periods that both forecast; null if there are none.'),
  percent: figure.describe('That change, in percent.'),
  adjusted: z.number().describe('What adjustments have added to the sum.'),
  pinned: z.array(z.string()).optional().describe('The periods in which a pin fixes its forecast.'),
});

export const nodes = z.object({ ...ofRun, ...paged, nodes: z.array(summary) });

export const children = z.object({
  ...ofRun,
  ...paged,
  by: z.string().nullable().describe('The level of these children; null for a leaf.'),
  nodes: z.array(summary.extend({ share: figure.describe("Its sum over the parent's; null if that is 0.") })),
});

const point = z
  .object({ ds: z.string(), forecast: figure, base: figure })
  .catchall(z.union([z.number(), z.string(), z.null()]))
  .describe("With each of the run's bounds, such as lo-80.");

export const findings = z
  .array(z.object({ ds: z.string(), kind: z.string(), text: z.string() }))
  .describe('What was set aside, borrowed or doubted.');

export const node = summary.extend({
  ...ofRun,
  fallback: z.string().optional().describe('Why the model is not the one that was asked for.'),
  findings: findings.optional(),
  components: z
    .record(z.string(), z.array(z.number()))
    .optional()
    .describe("Under publishComponents: the parts of the node's model, each with a number for each point."),
  path: z.array(z.object(nodeName)).describe('One way down to the node: from the top to its first parent.'),
  parents: z.array(z.object(nodeName)),
  children: z.array(z.object({ level: z.string(), nodes: count })).describe('Each set adds up to the node.'),
  actuals: z.array(z.object({ ds: z.string(), y: z.number() })),
  points: z.array(point),
  lastYear: z.array(figure).describe('For each point, the actual a year earlier: 52 weeks, for weeks and shorter.'),
  temporal: z.array(point).optional().describe('The coarser windows, each with a frequency.'),
});

const alerted = z.object({ ...nodeName, actual: z.number(), forecast: z.number(), deviations: z.number() });

export const alerts = z.object({
  ...paged,
  alerts: z.array(
    alerted.extend({ offset: count, run: count, ds: z.string(), nodes: count, related: z.array(alerted) }),
  ),
});

export const rejections = z.object({
  ...paged,
  rejections: z.array(
    z.object({
      offset: count,
      reason: z.string(),
      source: z.object({ topic: z.string(), partition: count, offset: count }),
      row: count.optional(),
      rows: count,
      original: z.string().optional(),
      originalBase64: z.string().optional(),
      truncated: z.literal(true).optional(),
    }),
  ),
});

export const status = z.object({
  name: z.string(),
  now: z.string().describe("The gateway's clock, for working out ages."),
  run: count.nullable().describe('The run being served; null before the first.'),
  problem: z.string().nullable().describe('Why that run may not be the newest.'),
  readOnly: z.boolean().describe('Whether the token of this request can only read.'),
  stream: z
    .object({
      watermark: z.string().nullable(),
      closed: z.string().nullable(),
      lag: count.describe('Offsets of the observations topic that are yet to be read.'),
      waiting: z.object({ for: z.string(), detail: z.string() }),
      problems: z.array(z.string()),
      warnings: z.array(z.string()).describe('A stale origin, lagging partitions, silent subtrees and the like.'),
    })
    .nullable()
    .describe('All that `treecast status` reports; null if there is no stream yet, or the log cannot say.'),
  file: z.string().optional().describe('Under `treecast serve`, the file that is served instead of a stream.'),
});

export const receipt = z.object({
  rows: count.describe('Rows and close records that are now durable. Ingest has yet to check them.'),
  topic: z.string(),
  partition: count,
  first: count.describe('Their records lie from this offset up to, not including, `end`.'),
  end: count,
  rejections: z.object({ topic: z.string(), url: z.string() }).describe('Where rows that ingest refuses will appear.'),
});
