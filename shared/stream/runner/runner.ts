import { once } from 'node:events';
import { hasCode, messageOf } from '../../core/errors.js';
import type { Membership } from '../log/port.js';
import { backoffMs, retryWhileUnavailable, pause } from '../log/retry.js';
import type { Logger } from '../telemetry/logger.js';
import type { Role, Service } from './processor.js';
import type { Stream } from '../stream.js';
import { PartitionTask } from './task.js';

/** Long enough for a heartbeat to say whether the partition is still ours, so that we do not fence its new owner back. */
const FENCED_WAIT_MS = 3000;

interface Assignment {
  readonly stop: AbortController;
  readonly finished: Promise<void>;
  /** Why the partition is not being worked on. */
  problem: string | undefined;
  hasStepped: boolean;
}

/** Keeps a task running for each partition that the group gives this process, through outages and rebalances. */
export class Runner {
  readonly #stream: Stream;
  readonly #service: Service;
  readonly #logger: Logger;
  readonly #assignments = new Map<number, Assignment>();
  readonly #failed = new AbortController();
  #groupProblem: string | undefined = 'has not joined its group yet';

  constructor(stream: Stream, service: Service) {
    this.#stream = stream;
    this.#service = service;
    this.#logger = stream.logger.child({ role: service.role });
  }

  get role(): Role {
    return this.#service.role;
  }

  /** Whether it has its partitions, and has restored and worked on each. */
  get hasStarted(): boolean {
    return this.#groupProblem === undefined && this.#active().every(({ hasStepped }) => hasStepped);
  }

  /** Why this role is not ready, if it is not. A standby is ready. */
  get problem(): string | undefined {
    const problem = this.#groupProblem ?? this.#active().find((assignment) => assignment.problem)?.problem;
    return problem && `${this.#service.role}: ${problem}`;
  }

  /** Resolves once `signal` has fired and every commit under way has ended. Rejects on an error that will not pass. */
  async run(signal: AbortSignal): Promise<void> {
    const { log, settings } = this.#stream;
    const ended = AbortSignal.any([signal, this.#failed.signal]);
    const listener = {
      onAssigned: (partitions: readonly number[]): void => {
        if (!ended.aborted) this.#assign(partitions);
      },
      onError: (error: Error): void => {
        if (!hasCode(error, 'UNAVAILABLE', 'FENCED')) return this.#failed.abort(error);
        this.#groupProblem = error.message;
        this.#logger.warn(error.message);
      },
    };
    let membership: Membership | undefined;
    try {
      const group = `${settings.name}.${this.#service.role}`;
      membership = await retryWhileUnavailable(
        () => log.join(group, this.#service.input, listener),
        this.#logger,
        ended,
      );
      if (!ended.aborted) await once(ended, 'abort');
    } catch (error) {
      if (!hasCode(error, 'CANCELLED')) this.#failed.abort(error);
    }
    for (const { stop } of this.#assignments.values()) stop.abort();
    await Promise.all([...this.#assignments.values()].map(({ finished }) => finished));
    await membership?.leave().catch((error: unknown) => this.#logger.warn(messageOf(error)));
    if (this.#failed.signal.aborted) throw this.#failed.signal.reason;
  }

  #active(): Assignment[] {
    return [...this.#assignments.values()].filter(({ stop }) => !stop.signal.aborted);
  }

  #assign(partitions: readonly number[]): void {
    this.#groupProblem = undefined;
    this.#logger.info({ partitions }, partitions.length > 0 ? 'assigned' : 'standing by');
    this.#stream.metrics.tasks.set({ role: this.#service.role }, partitions.length);
    for (const [partition, { stop }] of this.#assignments) if (!partitions.includes(partition)) stop.abort();
    for (const partition of partitions) {
      const earlier = this.#assignments.get(partition);
      if (earlier && !earlier.stop.signal.aborted) continue;
      const assignment: Assignment = {
        stop: new AbortController(),
        problem: 'is restoring its state',
        hasStepped: false,
        finished: Promise.resolve(earlier?.finished)
          .then(() => this.#work(partition, assignment))
          .catch((error: unknown) => this.#failed.abort(error)),
      };
      this.#assignments.set(partition, assignment);
    }
  }

  async #work(partition: number, assignment: Assignment): Promise<void> {
    const { signal } = assignment.stop;
    for (let failures = 0, gaps = 0; !signal.aborted; failures++) {
      const task = new PartitionTask(this.#stream, this.#service, partition, signal);
      let waitMs = 0;
      try {
        await task.open();
        while (!signal.aborted) {
          await task.step();
          assignment.problem = task.problem;
          assignment.hasStepped = true;
          failures = gaps = 0;
        }
      } catch (error) {
        if (signal.aborted && hasCode(error, 'CANCELLED', 'UNAVAILABLE', 'FENCED', 'LOG_GAP')) return;
        // A process that was paused may find the records gone that its successor released. Only a second gap is real.
        if (!hasCode(error, 'UNAVAILABLE', 'FENCED', 'LOG_GAP') || (error.code === 'LOG_GAP' && ++gaps > 1))
          throw error;
        waitMs = error.code === 'UNAVAILABLE' ? backoffMs(failures) : FENCED_WAIT_MS;
        assignment.problem = error.message;
        this.#logger.warn({ partition, code: error.code }, `${error.message} Restoring the state to try again.`);
        this.#stream.metrics.restarts.inc({ role: this.#service.role });
      } finally {
        await task.close();
      }
      await pause(waitMs, signal);
    }
  }
}
