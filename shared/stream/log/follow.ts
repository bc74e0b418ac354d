import { hasCode } from '../../core/errors.js';
import { LogReplaced } from './port-errors.js';
import type { Lineage, Log, LogRecord, Reader } from './port.js';
import { retryWhileUnavailable, pause, type WarningLogger } from './retry.js';
import { findLast } from './scan.js';
import { partitionCount } from './topics.js';

export interface FollowOptions {
  /** Begin with the newest record there is, with the next to come, or with the oldest. */
  readonly from: 'latest' | 'next' | 'earliest';
  /** Ends the iteration. */
  readonly signal: AbortSignal | undefined;
  readonly logger: WarningLogger;
}

const POLL_MS = 250;

/** The records of a topic's first partition as they come. It waits for the topic to exist, and through outages. */
export async function* follow(
  log: Log,
  topic: string,
  { from, signal, logger }: FollowOptions,
): AsyncGenerator<LogRecord> {
  const retry = <Result>(work: () => Promise<Result>): Promise<Result> => retryWhileUnavailable(work, logger, signal);
  let position = 0;
  let reader: Reader | undefined;
  let lineage: Lineage | undefined;
  try {
    if ((await retry(() => partitionCount(log, topic))) === undefined) {
      logger.warn(`There is no topic ${topic} at ${log.location} yet. Waiting for it.`);
      while (!signal?.aborted && (await retry(() => partitionCount(log, topic))) === undefined)
        await pause(POLL_MS, signal);
    } else if (from !== 'earliest') {
      const last = await retry(() => findLast(log, { topic, partition: 0 }, undefined, { impatient: true, signal }));
      position = last ? last.offset + Number(from === 'next') : 0;
    }
    while (!signal?.aborted) {
      yield* await retry(async () => {
        try {
          reader ??= log.reader(topic, 0, Math.max(position, (await log.extent(topic, 0)).start), lineage);
          const records = await reader.poll(POLL_MS);
          ({ position, lineage } = reader);
          return records;
        } catch (error) {
          await reader?.close();
          reader = undefined;
          if (error instanceof LogReplaced) {
            logger.warn(`${error.event}. Reading on from offset ${error.resumeAt}.`);
            [position, lineage] = [error.resumeAt, undefined];
            return [];
          }
          if (!hasCode(error, 'LOG_GAP') || position > (await log.extent(topic, 0)).end) throw error;
          logger.warn(`Records of ${topic} expired before they could be read.`);
          return [];
        }
      });
    }
  } catch (error) {
    if (!hasCode(error, 'CANCELLED')) throw error;
  } finally {
    await reader?.close();
  }
}
