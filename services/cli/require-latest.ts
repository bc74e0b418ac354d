import type { Options } from '../../shared/config/settings.js';
import { TreecastError } from '../../shared/core/errors.js';
import { latest, status } from '../../shared/stream/client/client.js';
import type { PublishedRun } from '../../shared/stream/log/published.js';

/** `latest`, but before the first run it says what that waits for. */
export async function requireLatest(options: Options): Promise<PublishedRun> {
  const run = await latest(options);
  if (run) return run;
  const { waiting } = await status(options);
  throw new TreecastError('NOT_FOUND', `No run has been published yet. The first is waiting for ${waiting.detail}.`);
}
