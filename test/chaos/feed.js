import { retryWhileUnavailable } from '../../dist/shared/stream/log/retry.js';
import { findLast } from '../../dist/shared/stream/log/scan.js';

const SHOPS = ['a', 'b', 'c', 'd', 'e'];
const ITEMS = ['x', 'y', 'z'];
const MOST_LATE = 50;
const quiet = { warn() {} };

/** Sends sales as separate JSON events over every partition, each exactly once whatever befalls the brokers. */
export class Feed {
  period = 0;
  /** `{ period, partition, offset, rows }` for each transaction's share of a partition. */
  sent = [];
  #log;
  #topic;
  #receipts;
  #partitions;
  #random;
  #writer;
  #count = 0;

  constructor(log, name, partitions, random) {
    this.#log = log;
    this.#topic = `${name}.observations`;
    this.#receipts = { topic: `${name}.receipts`, partition: 0 };
    this.#partitions = partitions;
    this.#random = random;
  }

  async open() {
    await this.#log.ensureTopics([
      { name: this.#topic, partitions: this.#partitions, cleanup: 'input', retentionMs: 0 },
      { name: this.#receipts.topic, partitions: 1, cleanup: 'release', retentionMs: 0 },
    ]);
  }

  /** The next period's events, two a series, and a few late ones. */
  async next() {
    const random = this.#random;
    const ds = ++this.period;
    const event = (shop, item, at) => ({ shop, item, ds: at, y: (10 + (at % 4)) * (1 + random.uniform()) });
    const rows = SHOPS.flatMap((shop) => ITEMS.flatMap((item) => [event(shop, item, ds), event(shop, item, ds)]));
    if (random.below(3) === 0)
      rows.push(event(SHOPS[random.below(SHOPS.length)], 'x', ds - random.below(Math.min(ds, MOST_LATE))));
    const shares = Array.from({ length: this.#partitions }, (_, partition) => ({ partition, rows: [] }));
    for (const row of rows) shares[random.below(this.#partitions)].rows.push(row);
    const written = await this.#commit(shares.flatMap(({ partition, rows }) => rows.map((row) => [partition, row])));
    for (const { partition, first } of written) this.sent.push({ ...shares[partition], period: ds, offset: first });
  }

  close() {
    return this.#commit([[0, { close: this.period }]]);
  }

  /** The rows before these offsets, from period `since`. Only this feed writes, so a transaction's records in a partition are consecutive. */
  rowsBefore(offsets, since) {
    return this.sent
      .filter(({ period }) => period >= since)
      .flatMap(({ partition, offset, rows }) => rows.slice(0, Math.max(0, offsets[partition] - offset)));
  }

  /** A failed commit may have gone through, so each carries a receipt that says. */
  #commit(values) {
    const key = String(++this.#count);
    const records = values.map(([partition, value]) => ({
      topic: this.#topic,
      partition,
      value: JSON.stringify(value),
    }));
    let written;
    const seal = (ranges) => ((written = ranges), [{ ...this.#receipts, key, value: '' }]);
    return retryWhileUnavailable(async () => {
      try {
        const isFresh = !this.#writer;
        this.#writer ??= await this.#log.writer(`${this.#topic}.feed`);
        if (!isFresh || (await findLast(this.#log, this.#receipts, undefined))?.key !== key)
          await this.#writer.commit({ records, seal });
        return written;
      } catch (error) {
        await this.#writer?.close();
        this.#writer = undefined;
        // The broker fences a writer whose transaction it had to abort.
        throw error.code === 'FENCED' ? Object.assign(error, { code: 'UNAVAILABLE' }) : error;
      }
    }, quiet);
  }
}
