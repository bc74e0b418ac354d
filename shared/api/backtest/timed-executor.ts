import type { Executor } from '../../engine/executor.js';
import type { Task, TaskKind, TaskResult } from '../../engine/tasks.js';

/** Adds up the time that threads spend fitting. A clock around a fit would count its wait behind the other fits. */
export class TimedExecutor implements Executor {
  busyMs = 0;
  readonly threads: number;
  readonly #executor: Executor;

  constructor(executor: Executor) {
    this.threads = executor.threads;
    this.#executor = executor;
  }

  async run<Kind extends TaskKind>(task: Task<Kind>): Promise<TaskResult<Kind>> {
    const result = await this.#executor.run(task);
    if (task.kind === 'base') this.busyMs += (result as TaskResult<'base'>).busyMs;
    return result;
  }
}
