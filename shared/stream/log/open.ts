import type { LogSettings } from '../../config/log.js';
import type { Log, LogOptions } from './port.js';

/** Kafka if `brokers` names any, else the embedded log in `dataDir`. Kafka is first contacted by the first call. */
export async function openLog(settings: LogSettings, options: LogOptions = {}): Promise<Log> {
  if (settings.brokers.length > 0) {
    const { openKafkaLog } = await import('./kafka/log.js');
    return openKafkaLog(settings, options);
  }
  const { openEmbeddedLog } = await import('./embedded/log.js');
  return openEmbeddedLog(settings, options);
}
