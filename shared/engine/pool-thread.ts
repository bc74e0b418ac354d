import { workerData } from 'node:worker_threads';
import { messageOf, TreecastError, type ErrorCode } from '../core/errors.js';
import { runTask, type Task } from './tasks.js';

/** An error loses its class and code on the way between threads, so ours travel as data. */
export type Reply = { result: unknown } | { failure: { code: ErrorCode; message: string } };

export default async function handle(task: Task): Promise<Reply> {
  try {
    return { result: await runTask(task) };
  } catch (error) {
    if (error instanceof TreecastError) return { failure: { code: error.code, message: error.message } };
    throw error;
  }
}

// Our own work is all awaited, so these come from a user's model, after it has returned. They must not end a whole run.
process.on('unhandledRejection', (error) =>
  process.emitWarning(`A model left a rejected promise behind: ${messageOf(error)}`),
);

setImmediate(() => Atomics.add(workerData as Int32Array, 0, 1));
