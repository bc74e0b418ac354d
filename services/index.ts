/** `treecast/stream`: the stream's roles inside a program. It is apart from `treecast` because it loads the servers. */
import { z } from 'zod';
import { parseSettings, type Options } from '../shared/config/settings.js';
import { parseOptions } from '../shared/core/options.js';
import { ROLES, type RoleName } from './role-names.js';
import { runRoles } from './roles.js';

export { adjust, listAdjustments, withdraw } from '../shared/stream/client/adjust.js';
export { latest, send, status, subscribe } from '../shared/stream/client/client.js';

export type StreamOptions = Options & {
  /** The roles to run in this process; all four by default. */
  readonly roles?: readonly RoleName[];
  /** Stops the stream, as `stop` does. */
  readonly signal?: AbortSignal;
};

export interface RunningStream {
  /** Where health and metrics are served, and the gateway's API and dashboard. */
  readonly url: string;
  /** Settles once the roles have ended and all is closed. It rejects if an error that will not pass ended them. */
  readonly stopped: Promise<void>;
  /** Lets the commits under way finish, and returns `stopped`. */
  stop(): Promise<void>;
}

const ownOptions = z.object({ roles: z.array(z.enum(ROLES)).min(1, 'name at least one role') });

/** Resolves once the topics exist and the server listens. Rejects if the settings are unsound or the log is out of reach. */
export async function startStream({ roles = ROLES, signal, ...options }: StreamOptions = {}): Promise<RunningStream> {
  const chosen = new Set(parseOptions(ownOptions, { roles }).roles);
  const settings = parseSettings(options);
  const stopping = new AbortController();
  return new Promise((resolve, reject) => {
    const stop = (): Promise<void> => {
      stopping.abort();
      return stopped;
    };
    const stopped: Promise<void> = runRoles(chosen, settings, {
      untilIdle: false,
      signal: signal ? AbortSignal.any([signal, stopping.signal]) : stopping.signal,
      onStarted: (url) => resolve({ url, stopped, stop }),
    });
    stopped.catch(reject);
  });
}
