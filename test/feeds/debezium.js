/** Real Debezium on real Postgres: the stream's actuals are the table's GROUP BY, through two restarts of the connector. */
import assert from 'node:assert/strict';
import { Random } from '../../dist/shared/core/numeric/random.js';
import { actualsOf, record, recordsOf, runToIdle } from './helpers.js';
import { makeConnect, until } from './servers/java.js';
import { startPostgres } from './servers/postgres.js';
import { sumsOf } from './sums.js';

const TABLES = ['keyed', 'whole'];
const TOPICS = { default: 'shop.public.keyed', full: 'shop.public.whole', flattened: 'flat.public.keyed' };

/** The zone is far from UTC, so that a timestamp which was taken for an instant would often fall on another day. */
const OPTIONS = { changes: 'debezium', levels: 'store', frequency: 'day', value: 'amount', timeZone: 'Asia/Tokyo' };
const WHERE = { status: ['new', 'shipped'] };
const TIMES = { default: 'at', full: 'day', flattened: 'at' };

/** Seeded statements on `%t`, which stands for each table. */
function statements(random, firstId, count) {
  const below = (limit) => Math.floor(random.uniform() * limit);
  const store = () => `'${'ABCD'[below(4)]}'`;
  const time = () => {
    const day = `2024-01-${String(1 + below(10)).padStart(2, '0')}`;
    return `'${day}', '${day} ${below(24)}:30:00.123456'`;
  };
  const amount = () => (below(20_000) - 1000) / 100;
  return Array.from({ length: count }, (_, at) => {
    const one = `where id = ${1 + below(firstId + at)}`;
    const insert = `insert into %t values (${firstId + at}, ${store()}, ${time()}, ${amount()}, 'new');`;
    const changes = [
      `update %t set amount = ${amount()} ${one};`,
      `update %t set store = ${store()} ${one};`,
      `update %t set (day, at) = (${time()}) ${one};`,
      `update %t set status = '${['shipped', 'cancelled', 'new'][below(3)]}' ${one};`,
      `update %t set id = ${10_000 + firstId + at} ${one};`,
      `delete from %t ${one};`,
    ];
    return insert + changes[below(changes.length)] + changes[below(changes.length)];
  }).join('\n');
}

function connectorsFor({ host, port }) {
  const connector = (name, tables) => ({
    'connector.class': 'io.debezium.connector.postgresql.PostgresConnector',
    'database.hostname': host,
    'database.port': port,
    'database.user': 'postgres',
    'database.password': 'unused',
    'database.dbname': 'postgres',
    'plugin.name': 'pgoutput',
    'slot.name': name,
    'topic.prefix': name,
    'table.include.list': tables.map((table) => `public.${table}`).join(),
    'topic.creation.default.partitions': 3,
    'topic.creation.default.replication.factor': 1,
  });
  return {
    shop: connector('shop', TABLES),
    flat: {
      ...connector('flat', ['keyed']),
      transforms: 'unwrap',
      'transforms.unwrap.type': 'io.debezium.transforms.ExtractNewRecordState',
      'decimal.handling.mode': 'double',
      'value.converter': 'org.apache.kafka.connect.json.JsonConverter',
      'value.converter.schemas.enable': false,
    },
  };
}

async function feedTopics(brokers, postgres, connect) {
  const random = new Random(1);
  const sql = (text) => postgres.sql(TABLES.map((table) => text.replaceAll('%t', table)).join('\n'));
  /** Each round ends with a row of its own on the 11th, which also closes the days before. */
  const round = (number) => {
    sql(statements(random, 1 + 15 * number, 15));
    sql(`insert into %t values (${900 + number}, 'end-${number}', '2024-01-11', '2024-01-11 12:00', 1, 'new');`);
  };
  const arrival = async (number) => {
    for (const topic of Object.values(TOPICS)) {
      const hasEnd = async () =>
        (await recordsOf(brokers, topic)).some(({ value }) => value?.includes(`end-${number}`));
      await until(`round ${number} in ${topic}`, hasEnd, connect.logFile);
    }
  };
  sql(
    'create table %t (id int primary key, store text not null, day date, at timestamp, amount numeric(10,2), status text);',
  );
  postgres.sql('alter table whole replica identity full; create publication dbz_publication for all tables;');
  round(0);
  await connect.start();
  await arrival(0);
  round(1);
  await arrival(1);
  await connect.stop('SIGTERM');
  // Killed before it has stored its offsets, it sends the round again.
  await connect.start({ 'offset.flush.interval.ms': 3_600_000 });
  round(2);
  await arrival(2);
  await connect.stop('SIGKILL');
  round(3);
  await connect.start();
  await arrival(3);
  await connect.stop('SIGTERM');
}

export async function check(brokers) {
  const postgres = await startPostgres();
  const connect = await makeConnect(brokers, connectorsFor(postgres));
  try {
    await feedTopics(brokers, postgres, connect);
    const recorded = {};
    for (const [name, topic] of Object.entries(TOPICS)) {
      const expected = JSON.parse(
        postgres.sql(
          `select json_object_agg(store || ' ' || day, sum) from (select store, day, sum(amount) from ${topic.split('.').at(-1)} ` +
            "where status <> 'cancelled' and day < '2024-01-11' group by 1, 2) as sums;",
        ),
      );
      const records = (await recordsOf(brokers, topic)).map(({ partition, key, value }) => ({
        partition,
        key,
        value: value && value.toString(),
      }));
      assert.equal(records.filter(({ value }) => value?.includes('end-2')).length, 2, 'the connector repeats a round');
      const options = { ...OPTIONS, time: TIMES[name], where: WHERE };
      record('debezium', Object.assign(recorded, { [name]: { options, records, expected } }));

      const stream = { ...options, brokers, name: `debezium-${name}`, topics: { observations: topic } };
      await runToIdle(stream);
      assert.deepEqual(sumsOf(await actualsOf(stream), 'store'), expected);
      assert.deepEqual(await recordsOf(brokers, `${stream.name}.rejected`), []);
      console.log(
        `Debezium, ${name}: ${records.length} records give the ${Object.keys(expected).length} sums of GROUP BY.`,
      );
    }
  } finally {
    await connect.close();
    await postgres.close();
  }
}
