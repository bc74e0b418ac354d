/** Keeps a user's model that never returns from holding up its thread for ever. */
import { createContext, Script } from 'node:vm';
import type { Model } from '../core/models/model.js';

const DEFAULT_LIMIT_MS = 30_000;
/** A model that overruns this often in a row is not tried for a while, or a run would take its nodes times the limit. */
const MOST_OVERRUNS = 3;
const REST_IN_LIMITS = 10;

/** A call that overruns is ended where it stands, and throws. */
export function withTimeLimit(model: Model, limitMs = DEFAULT_LIMIT_MS): Model {
  // Only a script can be given a timeout, but it covers whatever the script calls.
  const script = new Script('work()');
  const context = createContext();
  const problem = `it took longer than modelTimeout, ${limitMs / 1000} s`;
  let overruns = 0;
  let restsUntil = 0;

  function limited<Result>(work: () => Result): Result {
    if (performance.now() < restsUntil) throw new Error(`for ${MOST_OVERRUNS} nodes before this one, ${problem}`);
    try {
      return script.runInContext(Object.assign(context, { work }), {
        timeout: limitMs,
        displayErrors: false,
      }) as Result;
    } catch (error) {
      if ((error as NodeJS.ErrnoException | undefined)?.code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      if (++overruns >= MOST_OVERRUNS) restsUntil = performance.now() + REST_IN_LIMITS * limitMs;
      throw new Error(problem, { cause: error });
    }
  }
  return {
    ...model,
    fit: (...args) => limited(() => model.fit(...args)),
    advance: (...args) => limited(() => model.advance(...args)),
    forecast(...args) {
      limited(() => model.forecast(...args));
      overruns = 0;
    },
  };
}
