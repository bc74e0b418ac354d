import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, throwIfCancelled } from '../../core/errors.js';

export interface WarningLogger {
  warn(message: string): void;
}

/** How long to wait after this many failures in a row. */
export const backoffMs = (failures: number): number => Math.min(100 * 2 ** failures, 5000);

/** Waits, but no longer than until `signal` fires. */
export async function pause(ms: number, signal: AbortSignal | undefined): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** Repeats `work` for as long as the log is unavailable. */
export async function retryWhileUnavailable<Result>(
  work: () => Promise<Result>,
  logger: WarningLogger,
  signal?: AbortSignal,
): Promise<Result> {
  for (let failures = 0; ; failures++) {
    try {
      return await work();
    } catch (error) {
      if (!hasCode(error, 'UNAVAILABLE')) throw error;
      logger.warn(`${error.message} Trying again.`);
      await pause(backoffMs(failures), signal);
      throwIfCancelled(signal);
    }
  }
}
