// Makes the repair that its arguments name, and is killed once its records are written, before they are committed.
import { parseSettings } from '../../dist/shared/config/settings.js';
import { openLog } from '../../dist/shared/stream/log/open.js';
import { repair } from '../../dist/shared/stream/repair/repair.js';

const [connection, verb, ...args] = JSON.parse(process.argv[2]);
const plans = await import(`../../dist/shared/stream/repair/${verb}.js`);
const settings = parseSettings(connection);
const log = await openLog(settings);
const openWriter = log.writer.bind(log);
log.writer = async (id) => {
  const writer = await openWriter(id);
  return { commit: ({ records }) => writer.commit({ records, seal: () => process.kill(process.pid, 'SIGKILL') }) };
};
await repair(log, settings, verb === 'retract' ? plans.retractFile(args[0], connection) : plans[verb](...args));
