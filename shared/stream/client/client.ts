/** The stream from outside: sending to it and reading from it. Each call opens the log, and closes it when done. */
import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { hasCode } from '../../core/errors.js';
import { follow } from '../log/follow.js';
import { openLog } from '../log/open.js';
import type { Log } from '../log/port.js';
import { PublishedRuns, type PublishedRun } from '../log/published.js';
import { decodeRecord, type RunRecord } from '../log/records.js';
import { retryWhileUnavailable } from '../log/retry.js';
import { topicsOf, type Topics } from '../log/topics.js';
import type { Data } from '../../table/table-result.js';
import type { StreamPosition } from './check-rows.js';
import { findStream } from './find-stream.js';
import type { SendFlags, SendResult } from './send.js';
import { readCoordinatorState, readRepairStatus, readStatus, type RepairStatus, type Status } from './status.js';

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

/**
 * Sends a table of observations, whole or not at all. Rows that were sent before are noticed and not sent again, and a
 * table with rows that the stream would reject is refused.
 */
export async function send(
  data: Data,
  { close, force, allowRejects = false, ...options }: Options & SendFlags = {},
): Promise<SendResult> {
  const { readForStream } = await import('./read-for-stream.js');
  const { checkRows } = await import('./check-rows.js');
  const { sendTable } = await import('./send.js');
  // A file that is refused should leave no log behind.
  let log = await openLog(parseSettings(options), { create: false }).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  });
  try {
    const { settings, rules, notes, ...rows } = await readForStream(log, data, options);
    if (rules) notes.push(...checkRows(rows, rules, await positionOf(log, topicsOf(settings)), allowRejects));
    const result = await sendTable((log ??= await openLog(settings)), settings, rows, { close, force });
    return { ...result, notes: [...new Set([...notes, ...result.notes])] };
  } finally {
    await log?.close();
  }
}

async function positionOf(log: Log | undefined, topics: Topics): Promise<StreamPosition> {
  const state = log && (await readCoordinatorState(log, topics));
  const extents = state ? await log.extents(topics.observations) : [];
  return { state, isCaughtUp: extents.every(({ end }, partition) => end <= (state?.inputs.at(partition)?.next ?? 0)) };
}

/** The newest run, whole; undefined before the first. With `origin`, the last run from that period, or the `previous`. */
export async function latest(options: Options = {}): Promise<PublishedRun | undefined> {
  const settings = parseSettings(options);
  const topics = topicsOf(settings);
  return withLog(settings, false, async (log) => {
    if (settings.origin === undefined) return new PublishedRuns(log, topics).latest();
    const { readRunFrom } = await import('../past/past-runs.js');
    return readRunFrom(log, topics, settings.origin);
  });
}

export async function status(options: Options = {}): Promise<Status & { readonly repairs: readonly RepairStatus[] }> {
  const settings = parseSettings(options);
  return withLog(settings, false, async (log) => {
    const { topics } = await findStream(log, settings);
    return { ...(await readStatus(log, topics)), repairs: await readRepairStatus(log, topics) };
  });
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
