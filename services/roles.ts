import type { Settings } from '../shared/config/settings.js';
import { abandonedOn, openPool, type Executor } from '../shared/engine/executor.js';
import { hasCode, messageOf } from '../shared/core/errors.js';
import { withInputs } from '../shared/stream/feed/joined-inputs.js';
import { openLog } from '../shared/stream/log/open.js';
import { retryWhileUnavailable } from '../shared/stream/log/retry.js';
import { topicsOf } from '../shared/stream/log/topics.js';
import type { Role, Service } from '../shared/stream/runner/processor.js';
import { prepareStream } from '../shared/stream/registry.js';
import { Runner } from '../shared/stream/runner/runner.js';
import { defineStream, type Stream } from '../shared/stream/stream.js';
import { untilIdle } from '../shared/stream/runner/until-idle.js';
import { createLogger } from '../shared/stream/telemetry/logger.js';
import { createMetrics, watchProcess } from '../shared/stream/telemetry/metrics.js';
import { createServer, listen } from '../shared/stream/telemetry/server.js';
import { readTokenBeside, tokenFor } from './gateway/access.js';
import { certificateOf } from './gateway/certificate.js';
import type { RoleName } from './role-names.js';

export interface RunOptions {
  readonly untilIdle: boolean;
  /** Asks the roles to finish the commits under way and stop. */
  readonly signal: AbortSignal;
  /** For a program that waits for the start. A log that is out of reach until then is an error, and not waited for. */
  readonly onStarted?: (url: string) => void;
  /** For the gateway: the file whose runs it serves. */
  readonly file?: string;
}

/** One or more roles of a process. */
interface Part {
  problems(): string[];
  run(signal: AbortSignal): Promise<void>;
}

/** Wires the roles of one process together, and runs them until they are stopped, idle, or fail. */
export async function runRoles(roles: ReadonlySet<RoleName>, settings: Settings, options: RunOptions): Promise<void> {
  const token = roles.has('gateway') ? tokenFor(settings.host, process.env) : undefined;
  const readToken = roles.has('gateway') ? readTokenBeside(token, process.env) : undefined;
  const certificate = roles.has('gateway') ? certificateOf(settings) : undefined;
  const processing = [...roles].filter((role) => role !== 'gateway');
  // The gateway alone needs no hierarchy or frequency.
  const definition = processing.length > 0 ? await defineStream(settings, options.untilIdle) : undefined;
  const logger = createLogger(settings.logLevel);
  const metrics = createMetrics();
  const closers: (() => PromiseLike<unknown>)[] = [];
  try {
    const pool = roles.has('worker') || roles.has('coordinator') ? await openPool(settings.threads) : undefined;
    if (pool) closers.push(() => pool.close());
    const log = await openLog(settings, { logger });
    closers.push(() => log.close());

    const parts: Part[] = [];
    const problems = (): string[] => parts.flatMap((part) => part.problems());
    watchProcess(metrics, { stream: settings.name, roles: [...roles], pool, isReady: () => problems().length === 0 });
    const server = createServer(metrics.registry, problems, certificate);
    closers.push(() => server.close());
    if (definition) {
      const stream = { ...definition, log: withInputs(log, settings), logger, metrics, now: Date.now };
      if (options.onStarted) await prepareStream(stream);
      parts.push(await processors(processing, stream, pool && abandonedOn(options.signal, pool)));
    }
    if (roles.has('gateway')) {
      const { Gateway } = await import('./gateway/gateway.js');
      const context = { settings, topics: topicsOf(settings), log, logger, metrics, file: options.file };
      parts.push(new Gateway(server, context, token, readToken));
    }
    const url = await listen(server, settings);
    logger.info({ roles: [...roles], url, log: log.location }, 'listening');
    if (roles.has('gateway')) logger.info({ role: 'gateway' }, `The dashboard is at ${url}/`);
    options.onStarted?.(url);

    await together(
      parts.map((part) => (signal) => part.run(signal)),
      options.signal,
    );
    logger.info('stopped');
  } catch (error) {
    // A command prints what ended it, but a program may not be listening.
    if (options.onStarted) logger.error(messageOf(error));
    throw error;
  } finally {
    for (const close of closers.reverse()) await close();
  }
}

async function processors(roles: readonly Role[], stream: Stream, pool: Executor | undefined): Promise<Part> {
  const runners = await Promise.all(
    roles.map(async (role) => new Runner(stream, await serviceOf(role, stream, pool!))),
  );
  return {
    problems: () => runners.flatMap(({ problem }) => problem ?? []),
    async run(stop) {
      // A run to idle is for scripts, which are better served by an error than by waiting for a broker for ever.
      await (stream.isDraining
        ? prepareStream(stream)
        : retryWhileUnavailable(() => prepareStream(stream), stream.logger, stop));
      const jobs = runners.map((runner) => (signal: AbortSignal) => runner.run(signal));
      if (stream.isDraining) jobs.push((signal) => untilIdle(stream, runners, signal));
      await together(jobs, stop);
    },
  };
}

/** Runs jobs until `stop` fires or one of them ends, which stops the others. Throws the first failure. */
export async function together(
  jobs: readonly ((signal: AbortSignal) => Promise<void>)[],
  stop: AbortSignal,
): Promise<void> {
  const ended = new AbortController();
  const signal = AbortSignal.any([stop, ended.signal]);
  for (const outcome of await Promise.allSettled(jobs.map((job) => job(signal).finally(() => ended.abort())))) {
    if (outcome.status === 'rejected' && !hasCode(outcome.reason, 'CANCELLED')) throw outcome.reason;
  }
}

async function serviceOf(role: Role, stream: Stream, pool: Executor): Promise<Service> {
  if (role === 'ingest') return (await import('./ingest/ingest.js')).ingestService(stream);
  if (role === 'worker') return (await import('./worker/worker.js')).workerService(stream, pool);
  return (await import('./coordinator/coordinator.js')).coordinatorService(stream, pool);
}
