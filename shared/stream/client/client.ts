/** The stream from outside: sending to it and reading from it. Each call opens the log, and closes it when done. */
import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { hasCode } from '../../core/errors.js';
import { follow } from '../log/follow.js';
import { openLog } from '../log/open.js';
import type { Log } from '../log/port.js';
import { PublishedRuns, type PublishedRun } from '../log/published.js';
import { decodeRecord, type RunRecord } from '../log/records.js';
import { retryWhileUnavailable } from '../log/retry.js';
import { topicsOf } from '../log/topics.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import { namedFor, storedReading } from '../reading.js';
import type { SendFlags, SendResult } from './send.js';
import { readStatus, type Status } from './status.js';

export interface SubscribeOptions {
  /** Start with the newest run there is (the default), with the next to come, or with the oldest that is still whole. */
  readonly from?: 'latest' | 'next' | 'earliest';
  /** Ends the iteration. */
  readonly signal?: AbortSignal;
  /** Hears that the log is out of reach, or that a run was compacted away before it was read. Reading goes on. */
  readonly onWarning?: (message: string) => void;
}

export async function withLog<Result>(
  settings: Settings,
  create: boolean,
  work: (log: Log) => Promise<Result>,
): Promise<Result> {
  const log = await openLog(settings, { create });
  try {
    return await work(log);
  } finally {
    await log.close();
  }
}

/** Sends a table of observations, whole or not at all. Rows that were sent before are noticed and not sent again. */
export async function send(data: Data, { close, force, ...options }: Options & SendFlags = {}): Promise<SendResult> {
  const own = parseSettings(options);
  const reading = await withLog(own, false, (log) => storedReading(log, topicsOf(own))).catch((error: unknown) => {
    if (!hasCode(error, 'NOT_FOUND')) throw error;
  });
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings = reading ? parseSettings({ ...reading.settings, ...Object.fromEntries(given) }) : own;
  const { loadRecords } = await import('../../input/load-records.js');
  const { sendTable } = await import('./send.js');
  const records = await loadRecords(await sourceOf(data), settings);
  const table = reading ? namedFor(reading, records.table, settings) : records.table;
  const result = await withLog(settings, true, (log) =>
    sendTable(log, settings, { table, last: records.last }, { close, force }),
  );
  return { ...result, notes: [...records.notes, ...result.notes] };
}

/** The newest run, whole; undefined before the first. */
export async function latest(options: Options = {}): Promise<PublishedRun | undefined> {
  const settings = parseSettings(options);
  return withLog(settings, false, (log) => new PublishedRuns(log, topicsOf(settings)).latest());
}

export async function status(options: Options = {}): Promise<Status> {
  const settings = parseSettings(options);
  return withLog(settings, false, (log) => readStatus(log, topicsOf(settings)));
}

/** Yields each run whole and in order, as it is published. It waits for the stream to exist, and through outages. */
export async function* subscribe({
  from = 'latest',
  signal,
  onWarning = () => {},
  ...options
}: Options & SubscribeOptions = {}): AsyncGenerator<PublishedRun, void> {
  const settings = parseSettings(options);
  const topics = topicsOf(settings);
  const log = await openLog(settings);
  const logger = { warn: onWarning };
  const published = new PublishedRuns(log, topics, signal);
  try {
    for await (const record of follow(log, topics.runs, { from, signal, logger })) {
      const run = decodeRecord<RunRecord>(record, topics.runs);
      const whole = await retryWhileUnavailable(() => published.read(run), logger, signal);
      if (whole) yield whole;
      else onWarning(`Run ${run.run} was superseded and compacted before it could be read.`);
    }
  } catch (error) {
    if (!hasCode(error, 'CANCELLED')) throw error;
  } finally {
    await log.close();
  }
}
