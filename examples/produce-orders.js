// Stands in for a shop system: writes the bakery's last 20 weeks to the topic `orders`, as nested events.
import { readFileSync } from 'node:fs';
import { Kafka, logLevel, Partitioners } from 'kafkajs';

const orders = new Map();
const [, ...lines] = readFileSync(new URL('data/bakery.csv', import.meta.url), 'utf8')
  .trim()
  .split(/\r?\n/);
for (const [store, item, day, sold] of lines.map((line) => line.split(','))) {
  if (day < '2024-07-01' || !Number(sold)) continue;
  const id = `${day}-${store}`;
  if (!orders.has(id)) orders.set(id, { id, kind: 'sale', at: `${day}T12:00:00Z`, shop: { name: store }, lines: [] });
  orders.get(id).lines.push({ item, quantity: Number(sold) });
}
// A quotation is no sale, and a till under test is no store.
const last = { at: '2024-11-17T12:00:00Z', lines: [{ item: 'bread', quantity: 5000 }] };
orders.set('quote', { id: 'quote', kind: 'quote', shop: { name: 'Harbor' }, ...last });
orders.set('test', { id: 'test', kind: 'sale', shop: { name: 'Test' }, ...last });

const kafka = new Kafka({ brokers: process.env.TREECAST_BROKERS.split(','), logLevel: logLevel.NOTHING });
const [admin, producer] = [kafka.admin(), kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner })];
await Promise.all([admin.connect(), producer.connect()]);
await admin.createTopics({ topics: [{ topic: 'orders', numPartitions: 1 }] });
const events = [...orders.values()].sort((a, b) => a.at.localeCompare(b.at));
await producer.send({ topic: 'orders', messages: events.map((event) => ({ value: JSON.stringify(event) })) });
await Promise.all([admin.disconnect(), producer.disconnect()]);
console.log(`Wrote ${events.length} events to orders.`);
