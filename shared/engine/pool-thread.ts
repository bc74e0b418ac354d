import { workerData } from 'node:worker_threads';
import { TreecastError, type ErrorCode } from '../core/errors.js';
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

setImmediate(() => Atomics.add(workerData as Int32Array, 0, 1));
