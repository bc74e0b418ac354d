import { z } from 'zod';
import { durationMs, integer, number, text, toggle } from './fields.js';

export const topicName = z.string().regex(/^[\w.-]{1,200}$/, 'use letters, digits, dots, dashes and underscores');

export const TOPIC_ROLES = [
  ...['observations', 'forecasts', 'runs', 'actuals', 'rejected', 'alerts', 'adjustments', 'origins', 'flat'],
  ...['shards', 'reports', 'state', 'registry'],
] as const;

/** Which stream this is. */
export const streamSettings = {
  name: topicName.default('treecast').describe('the prefix of topics and consumer groups'),
  topics: z
    .partialRecord(z.enum(TOPIC_ROLES), topicName)
    .default({})
    .describe('other names for topics, such as {observations: sales}'),
  partitions: integer(1, 1024)
    .optional()
    .describe('of the observations, forecasts and actuals topics, when they are created (default: 4 on Kafka, else 1)'),
};

/** How the services divide the work, and when they publish. Durations are held in milliseconds. */
export const serviceSettings = {
  shards: integer(1, 1024).default(8).describe('partitions of work: the most workers that can share it'),
  grace: durationMs()
    .prefault('0s')
    .describe('how long to wait for stragglers, in event time; a number of steps for steps'),
  idle: durationMs().prefault('30s').describe('silence after which a partition stops holding the watermark'),
  closeAfter: durationMs()
    .optional()
    .describe('close a period this long after its end by the wall clock (default: off)'),
  catchUp: durationMs().prefault('30s').describe('the longest that a run waits for ingest to work off a backlog'),
  revisionInterval: durationMs().prefault('5s').describe('the least time from one run to a revision for late data'),
  runDeadline: durationMs().prefault('5min').describe('how long a run may be open before it is reported as overdue'),
  acceptFrom: text().optional().describe('the earliest event time accepted (default: 1900)'),
  acceptUntil: text().optional().describe('the latest event time accepted (default: a day past the wall clock)'),
  idWindow: integer(1).optional().describe('closed periods for which ids are remembered (default: all of history)'),
  maxSeries: integer(1, 16_000_000).default(2_000_000).describe('the most leaves that one shard takes'),
  actuals: integer(0, 4096)
    .optional()
    .describe('latest periods published for each node (default: 3 horizons, 24 to 120; over a year of days or weeks)'),
  publishComponents: toggle()
    .optional()
    .describe("publish the parts of each node's model with its forecast (default: off; on under serve)"),
  alertThreshold: number(z.number().min(0))
    .default(6)
    .describe('standard deviations from its forecast at which an actual raises an alert; 0 for never'),
  retention: durationMs()
    .prefault('1h')
    .describe('how long a superseded run stays readable; set when topics are created'),
  pastRuns: integer(0, 1000).default(13).describe('past origins whose last run is kept'),
  pastRunsMb: integer(1).default(1024).describe('the most megabytes that those runs may take; the oldest go first'),
  skipLostInput: toggle()
    .default(false)
    .describe('go on, with a warning, when unread observations have been deleted, or their topic made again'),
};
