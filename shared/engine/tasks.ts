import { runBaseTask } from './base-task.js';
import { helpWithProducts } from './product-helpers.js';
import { runReconcileTask } from './reconcile-task.js';
import { runSumTask } from './sum-task.js';

const RUNNERS = { base: runBaseTask, sum: runSumTask, reconcile: runReconcileTask, help: helpWithProducts };

export type TaskKind = keyof typeof RUNNERS;

/** A piece of work that survives structured cloning. Its large arrays are in shared memory, and it writes to some. */
export interface Task<Kind extends TaskKind = TaskKind> {
  readonly kind: Kind;
  readonly input: Parameters<(typeof RUNNERS)[Kind]>[0];
}

export type TaskResult<Kind extends TaskKind> = Awaited<ReturnType<(typeof RUNNERS)[Kind]>>;

/** Does a task on the calling thread. An executor's threads call this. */
export async function runTask<Kind extends TaskKind>({ kind, input }: Task<Kind>): Promise<TaskResult<Kind>> {
  return (await RUNNERS[kind](input as never)) as TaskResult<Kind>;
}
