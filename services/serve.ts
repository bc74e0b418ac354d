/** `treecast serve`: a batch forecast of a file, published to the embedded log and served by the gateway. */
import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../shared/config/settings.js';
import { hasCode, TreecastError } from '../shared/core/errors.js';
import { adjustRun } from '../shared/engine/adjust/adjust-run.js';
import { forecastBatch, loadBatch } from '../shared/engine/batch.js';
import { withExecutor } from '../shared/engine/executor.js';
import type { Run } from '../shared/engine/run.js';
import { notesOf } from '../shared/engine/summary.js';
import { openLog } from '../shared/stream/log/open.js';
import { defineByPlan } from '../shared/stream/stream.js';
import { createLogger } from '../shared/stream/telemetry/logger.js';
import { createMetrics } from '../shared/stream/telemetry/metrics.js';
import { sourceName } from '../shared/table/read-table.js';
import { FileRuns } from './coordinator/file-runs.js';
import { tokenFor } from './gateway/access.js';
import { runRoles, together } from './roles.js';

const POLL_MS = 200;

export interface ServeOptions {
  /** What to keep its runs and adjustments under, instead of the file's path. */
  readonly name: string | undefined;
  readonly signal: AbortSignal;
  /** Hears what was assumed, and how far the backtest has come. */
  readonly say: (...lines: string[]) => void;
  /** `name` is that of the stream that holds the runs, for the other commands. */
  readonly onStarted: (url: string, name: string) => void;
}

/** Resolves once `signal` has fired. */
export async function serveFile(paths: readonly string[], given: Settings, options: ServeOptions): Promise<void> {
  const { signal, say } = options;
  // A missing token should show before the long work.
  tokenFor(given.host, process.env);
  const batch = await loadBatch(paths, given);
  const { calendar } = batch;
  const name = streamName(options.name ?? relative('.', paths[0]), calendar.name);
  const { publishComponents = true } = given;
  // A settings file may be shared with a stream, whose topics must not be written to.
  const settings = { ...given, publishComponents, name, brokers: [], topics: {}, shards: 1, partitions: 1 };
  const definition = await defineByPlan(settings, batch);
  const log = await openLog(settings);
  try {
    const stream = {
      ...definition,
      log,
      logger: createLogger(settings.logLevel),
      metrics: createMetrics(),
      now: Date.now,
    };
    const { runs, current } = await withExecutor(settings, async (executor) => {
      const forecastFrom = (origin: number): Promise<Run> => {
        const isPast = origin < batch.origin;
        say(`${isPast ? 'Backtest' : 'Forecast'} from ${calendar.label(origin)}`);
        return forecastBatch(
          { ...batch, plan: stream.plan, origin, adjustments: [] },
          { executor, signal, lenient: isPast },
        );
      };
      const current = await forecastFrom(batch.origin);
      say(...notesOf(batch, adjustRun(current, stream.adjustments)));
      const runs = await FileRuns.open(stream, signal);
      await runs.fill(batch.origin - backtestLength(current, settings), current, forecastFrom);
      return { runs, current };
    });
    const onStarted = (url: string): void => options.onStarted(url, name);
    const serve = (signal: AbortSignal): Promise<void> =>
      runRoles(new Set(['gateway']), settings, { untilIdle: false, signal, onStarted, file: sourceName(paths) });
    const follow = async (signal: AbortSignal): Promise<void> => {
      for (; !signal.aborted; await sleep(POLL_MS)) await runs.follow(current);
    };
    await together([serve, follow], signal);
  } catch (cause) {
    if (hasCode(cause, 'FENCED')) throw new TreecastError('FENCED', 'Another process now serves this file.', { cause });
    if (!signal.aborted) throw cause;
  } finally {
    await log.close();
  }
}

/** Adjustments belong to one file and one frequency. The prefix keeps them apart from any stream's. */
function streamName(path: string, frequency: string): string {
  const plain = path.replace(/[/\\ ]/g, '-').replace(/[^\w.-]/gu, (other) => `_${other.codePointAt(0)!.toString(36)}`);
  return `file.${plain.slice(-120)}.${frequency.replace(/\W/g, '')}`;
}

/** As many origins as are kept, but leaving the first half of a short history to learn from. */
function backtestLength({ actuals: { width, values } }: Run, { pastRuns }: Settings): number {
  const known = values.subarray(0, width).filter(Number.isFinite).length;
  return known === width ? Math.min(pastRuns, width) : Math.min(pastRuns, Math.floor(known / 2));
}
