/** Records from Confluent's own serializers, through a real registry and across a change of schema, equal batch. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { forecast } from '../../dist/shared/index.js';
import { schemaIdOf } from '../../dist/shared/stream/schemas/wire-format.js';
import { record, recordsOf, runToIdle, treecast } from './helpers.js';
import { FLAT_OPTIONS, OPTIONS, ORDERS, ROWS } from './orders.js';
import { startRegistry } from './servers/java.js';

const here = (name) => join(import.meta.dirname, name);

/** What the registry answers for these schemas and those that they refer to, by path. */
async function answersFor(url, paths, answers = {}) {
  for (const path of paths) {
    const { references } = (answers[path] = await (await fetch(url + path)).json());
    const inner = (references ?? []).map(
      ({ subject, version }) => `/subjects/${encodeURIComponent(subject)}/versions/${version}`,
    );
    await answersFor(url, inner, answers);
  }
  return answers;
}

async function checkFlatAvro(python, brokers, registry, expected) {
  const topic = 'from-avro.flat';
  const records = (await recordsOf(brokers, topic)).map(({ keyBytes, value }) =>
    [keyBytes, value].map((part) => part.toString('base64')),
  );
  const pairs = JSON.parse(
    execFileSync(python, [here('deserialize.py')], { input: JSON.stringify({ registry, topic, records }) }),
  );
  const shown = ({ level, unique_id: id, ds }, { forecast }) => `${level} ${id} ${ds} ${forecast}`;
  assert.deepEqual(
    pairs.map(([key, value]) => shown(key, value)).sort(),
    expected.map((row) => shown(row, row)).sort(),
  );
  console.log(`Confluent's deserializer reads all ${pairs.length} rows of the flat Avro.`);
}

export async function check(brokers) {
  const python = execFileSync(process.execPath, [here('../../scripts/python.js'), here('requirements.txt')])
    .toString()
    .trim();
  const { url, close } = await startRegistry();
  try {
    const input = JSON.stringify({ brokers, registry: url, orders: ORDERS });
    execFileSync(python, [here('serialize.py')], { input, stdio: ['pipe', 1, 2] });
    const expected = JSON.parse(JSON.stringify(await forecast(ROWS, FLAT_OPTIONS)));
    const recorded = { answers: {}, values: {} };
    for (const topic of ['avro', 'protobuf', 'json']) {
      const values = (await recordsOf(brokers, topic)).slice(0, -1).map(({ value }) => value);
      const ids = new Set(values.map(schemaIdOf));
      assert.equal(ids.size, 2, 'the schema changes');
      await answersFor(
        url,
        Array.from(ids, (id) => `/schemas/ids/${id}`),
        recorded.answers,
      );
      recorded.values[topic] = values.map((value) => value.toString('base64'));
      record('registry', recorded);

      const stream = { brokers, name: `from-${topic}`, topics: { observations: topic }, schemaRegistry: url };
      await runToIdle({ ...OPTIONS, ...stream, flatOutput: 'avro' });
      assert.deepEqual(JSON.parse(await treecast(['latest'], { ...stream, format: 'json' })), expected);
      const [rejected, ...others] = await recordsOf(brokers, `${stream.name}.rejected`);
      assert.match(JSON.parse(rejected.value).reason, /names the schema 9999/);
      assert.deepEqual(others, []);
      console.log(`${topic}: ${values.length} records in two schemas give the ${expected.length} rows of batch.`);
    }
    await checkFlatAvro(python, brokers, url, expected);
  } finally {
    await close();
  }
}
