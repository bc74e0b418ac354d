import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, messageOf } from '../../shared/core/errors.js';
import { readStatus, type Status } from '../../shared/stream/client/status.js';
import type { GatewayContext } from './context.js';

const FRESH_MS = 500;
const PATIENCE_MS = 2000;

/**
 * Returns a function that tells where the stream stands, or null if the log cannot say just now. However many
 * dashboards ask, one reading is under way at a time, and none of them waits out an outage.
 */
export function progressReader({ log, topics, logger }: GatewayContext): () => Promise<Status | null> {
  let reading: Promise<Status | null>;
  let freshUntil = -Infinity;
  return () => {
    if (performance.now() > freshUntil) {
      freshUntil = Infinity;
      const status = readStatus(log, topics)
        .catch((error: unknown) => {
          if (!hasCode(error, 'NOT_FOUND', 'UNAVAILABLE', 'CANCELLED')) logger.warn(messageOf(error));
          return null;
        })
        .finally(() => (freshUntil = performance.now() + FRESH_MS));
      reading = Promise.race([status, sleep(PATIENCE_MS, null, { ref: false })]);
    }
    return reading;
  };
}
