import { EventEmitter, once } from 'node:events';
import { hasCode, TreecastError } from '../../shared/core/errors.js';
import { AdjustmentTrail } from '../../shared/stream/adjustments/trail.js';
import { PublishedRuns } from '../../shared/stream/log/published.js';
import type { AlertRecord, RejectedRecord, RunRecord } from '../../shared/stream/log/records.js';
import { retryWhileUnavailable } from '../../shared/stream/log/retry.js';
import { PastRuns } from '../../shared/stream/past/past-runs.js';
import { rankAttention, type Attention } from './attention.js';
import type { GatewayContext } from './context.js';
import { loadPast } from './load-past.js';
import { loadSnapshot } from './load-snapshot.js';
import type { Snapshot } from './snapshot.js';
import { Tail } from './tail.js';

const KEPT_ALERTS = 1000;
const KEPT_REJECTIONS = 500;

/** What the published topics hold now: the newest run that has been loaded whole, and recent alerts and rejections. */
export class Feed extends EventEmitter<{ change: [] }> {
  snapshot: Snapshot | undefined;
  /** That of `snapshot`. */
  attention: Attention = new Map();
  readonly alerts: Tail<AlertRecord>;
  readonly rejections: Tail<RejectedRecord>;
  /** As of the newest run, or later. */
  readonly trail: AdjustmentTrail;
  readonly #context: GatewayContext;
  readonly #runs: Tail<RunRecord>;
  #hasLoaded = false;
  #loadProblem: string | undefined;

  constructor(context: GatewayContext) {
    super();
    const { log, logger, topics } = (this.#context = context);
    const options = { log, logger, onChange: () => void this.emit('change') };
    this.#runs = new Tail(topics.runs, 1, options);
    this.alerts = new Tail(topics.alerts, KEPT_ALERTS, options);
    this.rejections = new Tail(topics.rejected, KEPT_REJECTIONS, options);
    this.trail = new AdjustmentTrail(log, topics.adjustments);
  }

  /** Whether it has caught up with what the log held at the start, be that nothing. */
  get hasStarted(): boolean {
    return this.#hasLoaded && this.alerts.hasStarted && this.rejections.hasStarted;
  }

  get outage(): string | undefined {
    return this.#runs.outage ?? this.alerts.outage ?? this.rejections.outage;
  }

  /** Why what it holds may not be the newest there is. */
  get problem(): string | undefined {
    const starting = this.hasStarted ? undefined : 'The newest run is being loaded.';
    return this.outage ?? this.#runs.damage ?? this.#loadProblem ?? starting;
  }

  /** Oldest first. An alert waits for its run, so that whoever follows it up finds the actual that it speaks of. */
  currentAlerts(): Tail<AlertRecord>['entries'] {
    return this.alerts.entries.filter(({ run }) => run <= (this.snapshot?.run.run ?? 0));
  }

  /** Jobs that resolve once `signal` has fired, and reject on an error that will not pass. */
  start(signal: AbortSignal): Promise<void>[] {
    return [this.#keepLoading(signal), ...[this.#runs, this.alerts, this.rejections].map((tail) => tail.run(signal))];
  }

  /** A load is never given up for a newer run, or a gateway slower than the stream would finish none. */
  async #keepLoading(signal: AbortSignal): Promise<void> {
    let tried: RunRecord | undefined;
    while (!signal.aborted) {
      const newest = this.#runs.entries.at(-1);
      if (newest && newest !== tried) await this.#load((tried = newest), signal);
      else if (this.#runs.hasStarted && !this.#hasLoaded) this.#hasLoaded = true;
      else {
        await once(this, 'change', { signal }).catch(() => undefined);
        continue;
      }
      this.emit('change');
    }
  }

  async #load(run: RunRecord, signal: AbortSignal): Promise<void> {
    const { log, topics, logger, metrics } = this.#context;
    const done = metrics.stage.startTimer({ stage: 'load' });
    const warner = { warn: (message: string) => logger.warn({ run: run.run }, (this.#loadProblem = message)) };
    try {
      const published = new PublishedRuns(log, topics, signal);
      const load = async (): Promise<Snapshot | undefined> => {
        await this.trail.catchUp(run.adjustmentOffset);
        const past = await loadPast(new PastRuns(log, topics.origins, signal), run, this.snapshot?.past.runs ?? []);
        return loadSnapshot(published, run, past);
      };
      const snapshot = await retryWhileUnavailable(load, warner, signal);
      if (!snapshot) throw new TreecastError('LOG_GAP', 'Some of its records are gone. The next run will replace it.');
      this.attention = await rankAttention(snapshot);
      [this.snapshot, this.#loadProblem, this.#hasLoaded] = [snapshot, undefined, true];
      logger.debug({ run: run.run, nodes: run.nodes, ms: Math.round(1000 * done()) }, 'run loaded');
    } catch (error) {
      if (signal.aborted) return;
      if (!hasCode(error, 'LOG_GAP', 'DAMAGED', 'NOT_FOUND')) throw error;
      warner.warn(`Run ${run.run} cannot be loaded. ${error.message}`);
    }
  }
}
