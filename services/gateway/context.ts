import type { Settings } from '../../shared/config/settings.js';
import type { Log } from '../../shared/stream/log/port.js';
import type { Topics } from '../../shared/stream/log/topics.js';
import type { Logger } from '../../shared/stream/telemetry/logger.js';
import type { Metrics } from '../../shared/stream/telemetry/metrics.js';

/** All that the gateway needs from outside. It knows no hierarchy or frequency: each run describes itself. */
export interface GatewayContext {
  readonly settings: Settings;
  readonly topics: Topics;
  readonly log: Log;
  readonly logger: Logger;
  readonly metrics: Metrics;
  /** Set if the runs are those of this file, and not of a stream. */
  readonly file?: string | undefined;
}
