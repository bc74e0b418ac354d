import type { Settings } from '../../shared/config/settings.js';
import { openPool, type Pool } from '../../shared/engine/executor.js';
import { hasCode } from '../../shared/errors.js';
import { openLog } from '../../shared/log/open.js';
import { patiently } from '../../shared/log/retry.js';
import type { Service } from '../../shared/stream/processor.js';
import { prepareStream } from '../../shared/stream/registry.js';
import { Runner } from '../../shared/stream/runner.js';
import { defineStream, type Stream } from '../../shared/stream/stream.js';
import { untilIdle } from '../../shared/stream/until-idle.js';
import { createLogger } from '../../shared/telemetry/logger.js';
import { createMetrics, watchProcess } from '../../shared/telemetry/metrics.js';
import { createServer, listen } from '../../shared/telemetry/server.js';

export type RoleName = 'ingest' | 'worker' | 'coordinator';

export interface RunOptions {
  readonly untilIdle: boolean;
  /** Asks the roles to finish the commits under way and stop. */
  readonly signal: AbortSignal;
}

/** Wires the roles of one process together, and runs them until they are stopped, idle, or fail. */
export async function runRoles(roles: ReadonlySet<RoleName>, settings: Settings, options: RunOptions): Promise<void> {
  const definition = await defineStream(settings, options.untilIdle);
  const logger = createLogger(settings.logLevel);
  const metrics = createMetrics();
  const closers: (() => PromiseLike<unknown>)[] = [];
  try {
    const pool = roles.has('worker') || roles.has('coordinator') ? await openPool(settings.threads) : undefined;
    if (pool) closers.push(() => pool.close());
    watchProcess(metrics, () => pool?.queued ?? 0);
    const log = await openLog(settings, { logger });
    closers.push(() => log.close());
    const stream = { ...definition, log, logger, metrics, now: Date.now };
    const runners = await Promise.all(
      [...roles].map(async (role) => new Runner(stream, await serviceOf(role, stream, pool!))),
    );

    const server = createServer(metrics.registry, () => runners.flatMap(({ problem }) => problem ?? []));
    closers.push(() => server.close());
    logger.info({ roles: [...roles], url: await listen(server, settings), log: log.location }, 'listening');

    // A run to idle is for scripts, which are better served by an error than by waiting for a broker for ever.
    await (options.untilIdle ? prepareStream(stream) : patiently(() => prepareStream(stream), logger, options.signal));
    const ended = new AbortController();
    const signal = AbortSignal.any([options.signal, ended.signal]);
    const jobs = runners.map((runner) => runner.run(signal));
    if (options.untilIdle) jobs.push(untilIdle(stream, runners, signal));
    for (const outcome of await Promise.allSettled(jobs.map((job) => job.finally(() => ended.abort())))) {
      if (outcome.status === 'rejected' && !hasCode(outcome.reason, 'CANCELLED')) throw outcome.reason;
    }
    logger.info('stopped');
  } catch (error) {
    if (!hasCode(error, 'CANCELLED')) throw error;
  } finally {
    for (const close of closers.reverse()) await close();
  }
}

async function serviceOf(role: RoleName, stream: Stream, pool: Pool): Promise<Service> {
  if (role === 'ingest') return (await import('../ingest/ingest.js')).ingestService(stream);
  if (role === 'worker') return (await import('../worker/worker.js')).workerService(stream, pool);
  return (await import('../coordinator/coordinator.js')).coordinatorService(stream, pool);
}
