import type { Settings } from '../../shared/config/settings.js';
import type { Log } from '../../shared/log/port.js';
import type { Topics } from '../../shared/log/topics.js';
import type { Logger } from '../../shared/telemetry/logger.js';
import type { Metrics } from '../../shared/telemetry/metrics.js';

/** All that the gateway needs from outside. It knows no hierarchy or frequency: each run describes itself. */
export interface GatewayContext {
  readonly settings: Settings;
  readonly topics: Topics;
  readonly log: Log;
  readonly logger: Logger;
  readonly metrics: Metrics;
}
