/** Kafka Connect's file sink reads the flat output through its JSON converter. */
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runToIdle, treecast } from './helpers.js';
import { FLAT_OPTIONS, ROWS } from './orders.js';
import { makeConnect, until } from './servers/java.js';

/** A Struct as the sink prints it: `Struct{level=total,...}`. */
const parseStruct = (line) =>
  Object.fromEntries(
    /^Struct\{(.*)\}$/
      .exec(line)[1]
      .split(/,(?=\w+=)/)
      .map((pair) => pair.split('=')),
  );

export async function check(brokers) {
  const connect = await makeConnect(brokers, {
    file: {
      'connector.class': 'org.apache.kafka.connect.file.FileStreamSinkConnector',
      topics: 'sink.flat',
      file: 'sunk.txt',
      'consumer.override.isolation.level': 'read_committed',
      // This works only on a field that the converter has understood to be a date.
      transforms: 'date',
      'transforms.date.type': 'org.apache.kafka.connect.transforms.TimestampConverter$Value',
      'transforms.date.field': 'ds',
      'transforms.date.target.type': 'string',
      'transforms.date.format': 'yyyy-MM-dd',
    },
  });
  try {
    const { origin, ...options } = { ...FLAT_OPTIONS, brokers, name: 'sink' };
    const [rows, sunk] = [join(connect.folder, 'rows.json'), join(connect.folder, 'sunk.txt')];
    writeFileSync(rows, JSON.stringify(ROWS.filter(({ ds }) => ds < `${origin}Z`)));
    await treecast(['send', rows, '--close'], options);
    await runToIdle({ ...options, flatOutput: 'json' });
    const published = JSON.parse(await treecast(['latest'], { ...options, format: 'json' }));

    await connect.start();
    const linesOf = () => (existsSync(sunk) ? readFileSync(sunk, 'utf8').split('\n').slice(0, -1) : []);
    await until('the sink', () => linesOf().length >= published.length, connect.logFile);
    const shown = ({ level, unique_id: id, ds, forecast }, high) => `${level} ${id} ${ds} ${+forecast} ${+high}`;
    assert.deepEqual(
      linesOf()
        .map(parseStruct)
        .map((row) => shown(row, row.hi_80))
        .sort(),
      published.map((row) => shown(row, row['hi-80'])).sort(),
    );
    console.log(`The file sink wrote all ${published.length} rows of the run, such as ${linesOf()[0]}`);
  } finally {
    await connect.close();
  }
}
