import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { throwIfCancelled, TreecastError } from '../core/errors.js';
import { sharedArray } from '../core/numeric/shared-array.js';
import type { Reply } from './pool-thread.js';
import { runTask, type Task, type TaskKind, type TaskResult } from './tasks.js';

/** Where the engine's tasks run. One of your own must call `runTask` on a thread that shares this process's memory. */
export interface Executor {
  /** How many tasks it can do at once. */
  readonly threads: number;
  run<Kind extends TaskKind>(task: Task<Kind>): Promise<TaskResult<Kind>>;
}

export interface Pool extends Executor {
  /** Tasks that wait for a thread. */
  readonly queued: number;
  close(): Promise<void>;
}

const LOAD_WAIT_MS = 5;
const MAX_LOAD_WAITS = 4000;

/** A piscina pool. Its threads start at once, so open it before reading the data. */
export async function openPool(threads: number = availableParallelism()): Promise<Pool> {
  const { Piscina } = await import('piscina');
  const loaded = sharedArray(Int32Array, 1);
  const piscina = new Piscina<Task, Reply>({
    filename: createRequire(import.meta.url).resolve('#pool-thread'),
    workerData: loaded,
    minThreads: threads,
    maxThreads: threads,
    // The parent's flags may make sense only there, such as --input-type or --eval.
    execArgv: [],
    // A thread that blocks between tasks would never run a user's model's timers or free its garbage.
    atomics: 'disabled',
    recordTiming: false,
  });
  return {
    threads,
    get queued() {
      return piscina.queueSize;
    },
    run: <Kind extends TaskKind>(task: Task<Kind>) => piscina.run(task).then(resultOf) as Promise<TaskResult<Kind>>,
    async close() {
      // Ending a thread while it loads its modules can abort the whole process.
      for (let waits = 0; Atomics.load(loaded, 0) < threads && waits < MAX_LOAD_WAITS; waits++)
        await setTimeout(LOAD_WAIT_MS);
      await piscina.destroy();
    },
  };
}

function resultOf(reply: Reply): unknown {
  if ('failure' in reply) throw new TreecastError(reply.failure.code, reply.failure.message);
  return reply.result;
}

/** Runs tasks on the calling thread, and lets its event loop turn between them. */
export const inlineExecutor: Executor = {
  threads: 1,
  async run<Kind extends TaskKind>(task: Task<Kind>): Promise<TaskResult<Kind>> {
    await setImmediate();
    return runTask(task);
  },
};

/** Once `signal` fires, tasks are no longer waited for. They still write to shared memory, so close the pool next. */
export function abandonedOn(signal: AbortSignal, executor: Executor): Executor {
  const waiting = new Set<(error: Error) => void>();
  signal.addEventListener('abort', () => {
    for (const reject of waiting) reject(new TreecastError('CANCELLED', 'The work was cancelled.'));
  });
  return {
    threads: executor.threads,
    run: (task) =>
      new Promise((resolve, reject) => {
        throwIfCancelled(signal);
        waiting.add(reject);
        void executor
          .run(task)
          .then(resolve, reject)
          .finally(() => waiting.delete(reject));
      }),
  };
}

/** What a caller may add to the settings of any long library call. */
export interface Controls {
  /** Stops the work soon after it fires; the call then rejects with the code CANCELLED. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
  /** Used instead of a new pool, and left open. */
  readonly executor?: Executor;
}

/** Does `work` with the caller's executor, or with a pool that lasts as long as the work. */
export async function withExecutor<Result>(
  { executor, threads = availableParallelism() }: { executor?: Executor | undefined; threads?: number | undefined },
  work: (executor: Executor) => Promise<Result>,
): Promise<Result> {
  if (executor || threads === 1) return work(executor ?? inlineExecutor);
  const pool = await openPool(threads);
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}

const MOST_IN_RANGE = 512;

/**
 * Cuts `count` items into ranges and works through them, with just enough under way to keep the threads busy. Ranges
 * shrink toward the end, so that the threads finish together. After a failure it waits for those under way, which
 * still write to shared memory.
 */
export async function overRanges(
  count: number,
  { executor, signal }: { executor: Executor; signal?: AbortSignal | undefined },
  work: (from: number, to: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    try {
      while (next < count) {
        throwIfCancelled(signal);
        const from = next;
        next += Math.min(Math.ceil((count - from) / (executor.threads * 8)), MOST_IN_RANGE);
        await work(from, next);
      }
    } finally {
      next = count;
    }
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: executor.threads + 1 }, lane))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
}
