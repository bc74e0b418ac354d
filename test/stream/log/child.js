/** A process of its own on a log, for tests that kill or pause it. Its arguments: a role, settings, a topic, a name. */
import { z } from 'zod';
import { logSettings } from '../../../dist/shared/config/log.js';
import { openLog } from '../../../dist/shared/stream/log/open.js';

const [role, settings, topic, name] = process.argv.slice(2);
const say = (value) => console.log(JSON.stringify(value));

const roles = {
  member: (log) => log.join(name, topic, { onAssigned: say, onError() {} }),

  /** Commits one number to both partitions, again and again, and reports each commit. */
  async writer(log) {
    const writer = await log.writer(name);
    for (let count = 1; count <= 2000; count++) {
      await writer.commit({
        records: [0, 1].map((partition) => ({ topic, partition, value: `${count}`.padEnd(9000) })),
      });
      say(count);
    }
  },

  async reader(log) {
    const reader = log.reader(topic, 0, 0);
    while (reader.position < (await log.extents(topic))[0].end) await reader.poll(100);
    say('read');
  },

  /** Leaves everything open, so that only `close` can let the process end. */
  async closer(log) {
    await new Promise((onAssigned, onError) => log.join(name, topic, { onAssigned, onError }));
    const consumed = { group: name, topic, partition: 0, next: 1 };
    await (await log.writer(name)).commit({ records: [{ topic, partition: 0, value: 'x' }], consumed });
    void log.reader(topic, 1, 0).poll(3_600_000);
    await log.close();
    say('closed');
  },
};

try {
  await roles[role](await openLog(z.object(logSettings).parse(JSON.parse(settings))));
} catch (error) {
  say({ code: error.code, message: error.message });
}
