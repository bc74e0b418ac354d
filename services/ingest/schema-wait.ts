import { hasCode } from '../../shared/core/errors.js';
import type { Feed } from '../../shared/stream/feed/feed.js';
import type { LogRecord } from '../../shared/stream/log/port.js';
import { backoffMs, pause } from '../../shared/stream/log/retry.js';
import type { ProcessorContext } from '../../shared/stream/runner/processor.js';

/** Between two steps that can do nothing, so that they do not spin. */
const PAUSE_MS = 50;

/** Fetches the schemas that a partition's next records need, and waits out a registry that is down. */
export class SchemaWait {
  /** Why the next record cannot be read yet. */
  problem: string | undefined;
  readonly #feed: Feed;
  readonly #context: ProcessorContext;
  readonly #now: () => number;
  #failures = 0;
  #retryAt = -Infinity;

  constructor(feed: Feed, context: ProcessorContext, now: () => number) {
    this.#feed = feed;
    this.#context = context;
    this.#now = now;
  }

  /** Afterwards the first of `records` can be read, unless there is a `problem`. */
  async prepare(records: readonly LogRecord[]): Promise<void> {
    const { logger, signal } = this.#context;
    if (records.length > 0 && !this.#feed.isReady(records[0])) {
      if (this.#now() < this.#retryAt) return pause(PAUSE_MS, signal);
      try {
        await this.#feed.prepare(records, signal);
      } catch (error) {
        if (!hasCode(error, 'UNAVAILABLE') || signal.aborted) throw error;
        if (this.#feed.isReady(records[0])) return;
        const problem = `${error.message} Ingest waits for it, and rejects nothing.`;
        if (problem !== this.problem) logger.warn(problem);
        [this.problem, this.#retryAt] = [problem, this.#now() + backoffMs(this.#failures++)];
        return;
      }
    }
    if (this.problem !== undefined) logger.info('The schema registry answers again.');
    [this.problem, this.#failures] = [undefined, 0];
  }
}
