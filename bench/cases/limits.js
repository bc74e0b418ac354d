// Input that is small on the log and large in memory must leave ingest within the 1 GiB that the manifests give it.
import { encodeWithinLimit } from '../../dist/shared/stream/client/send.js';
import { packedRows } from '../../test/support/packed-rows.js';
import { report } from '../harness.js';
import { command, openStream, scratchFolder } from '../processes.js';
import { salesTable, SETTINGS } from '../shops.js';

const LIMIT_MB = 1024;
// The heap that Node gives itself in such a container.
process.env.NODE_OPTIONS = `--max-old-space-size=${LIMIT_MB / 2}`;

async function ingested(name, options, fill) {
  const settings = { ...options, name: 'limits', dataDir: scratchFolder(), port: 0, partitions: 4 };
  await command(['run', 'ingest', '--until-idle'], settings);
  const stream = await openStream(settings);
  await fill(stream, await stream.log.writer('bench'));
  await stream.log.close();
  return { name, ...(await command(['run', 'ingest', '--until-idle'], settings)) };
}

const rows = [
  await ingested('20 LZ4 records of 4 million rows', { frequency: 'step' }, ({ topics }, writer) => {
    const value = packedRows(4_000_000, 1);
    return writer.commit({
      records: Array.from({ length: 20 }, (_, at) => ({ topic: topics.observations, partition: at % 4, value })),
    });
  }),
  await ingested('a million leaves on each of 4 partitions', SETTINGS, async ({ topics }, writer) => {
    for (let partition = 0; partition < 4; partition++) {
      const values = [...encodeWithinLimit(salesTable(1_000_000, partition, partition + 1), 20_000)];
      await writer.commit({ records: values.map((value) => ({ topic: topics.observations, partition, value })) });
    }
  }),
];
const most = Math.max(...rows.map(({ megabytes }) => megabytes));
report('Peak memory of ingest on the embedded log', rows, `at most ${most.toFixed(0)} of ${LIMIT_MB} MB`);
if (most > LIMIT_MB) process.exitCode = 1;
