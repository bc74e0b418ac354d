import { randomUUID } from 'node:crypto';
import { hasCode, messageOf, TreecastError } from '../../shared/core/errors.js';
import type { OffsetRange } from '../../shared/stream/log/records.js';
import { StaleWriter } from '../../shared/stream/log/port-errors.js';
import type { Writer, Written } from '../../shared/stream/log/port.js';
import { ensureTopics } from '../../shared/stream/log/topics.js';
import type { GatewayContext } from './context.js';
import { Refusal } from './refusal.js';

/** Where `treecast send` writes too. On one partition, whatever is posted after an answer is also read after it. */
const PARTITION = 0;
const MAX_WAITING_BYTES = 64 * 2 ** 20;

interface Post {
  readonly values: readonly Uint8Array[];
  resolve(range: OffsetRange): void;
  reject(error: unknown): void;
}

/** Writes posts to the observations topic in order, each whole or not at all. Those that wait share the next commit. */
export class Intake {
  readonly #context: GatewayContext;
  readonly #placeName: () => string;
  #waiting: Post[] = [];
  #waitingBytes = 0;
  #working: Promise<void> | undefined;
  #writer: Writer | undefined;
  #suffix = '';
  #isClosed = false;

  /** `placeName` differs between gateways and outlives a restart, which then ends any transaction left open. */
  constructor(context: GatewayContext, placeName: () => string) {
    this.#context = context;
    this.#placeName = placeName;
  }

  /** Resolves once the records are durable, with offsets between which they lie. */
  async write(values: readonly Uint8Array[]): Promise<OffsetRange> {
    if (this.#isClosed) throw new Refusal('UNAVAILABLE', 'The gateway is stopping. Nothing was written; try again.');
    if (values.length === 0) return { partition: PARTITION, first: 0, end: 0 };
    if (this.#waitingBytes > MAX_WAITING_BYTES) {
      throw new Refusal('UNAVAILABLE', 'Too many posts are waiting for the log. Nothing was written; try again.');
    }
    for (const { length } of values) this.#waitingBytes += length;
    return new Promise((resolve, reject) => {
      this.#waiting.push({ values, resolve, reject });
      this.#working ??= this.#work();
    });
  }

  /** Finishes the posts that it has taken. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#working;
    await this.#writer?.close();
  }

  async #work(): Promise<void> {
    while (this.#waiting.length > 0) {
      let posts: Post[] = [];
      try {
        // Lets the other requests that have been read by now join in.
        await new Promise(setImmediate);
        const writer = (this.#writer ??= await this.#openWriter());
        await this.#commit(writer, (posts = this.#takeWaiting())).catch(async (error: unknown) => {
          if (!(error instanceof StaleWriter)) throw error;
          await this.#commit((this.#writer = await this.#openWriter()), posts);
        });
      } catch (error) {
        this.#fail(error, posts);
      }
    }
    this.#working = undefined;
  }

  #takeWaiting(): Post[] {
    this.#waitingBytes = 0;
    return this.#waiting.splice(0);
  }

  async #openWriter(): Promise<Writer> {
    const { log, settings, logger } = this.#context;
    for (const warning of await ensureTopics(log, settings, ['observations'])) logger.warn(warning);
    return log.writer(`${settings.name}.gateway.${this.#placeName()}${this.#suffix}`);
  }

  async #commit(writer: Writer, posts: readonly Post[]): Promise<void> {
    const topic = this.#context.topics.observations;
    const records = posts.flatMap(({ values }) => values.map((value) => ({ topic, partition: PARTITION, value })));
    let written: readonly Written[] = [];
    await writer.commit({ records, seal: (ranges) => ((written = ranges), []) });
    // Other writers' records may lie between ours. If none does, each post's range is exact.
    let { first } = written[0];
    const others = written[0].end - first - records.length;
    for (const post of posts) {
      post.resolve({ partition: PARTITION, first, end: first + post.values.length + others });
      first += post.values.length;
    }
  }

  /** Those that wait are refused too: they would only wait out the same outage again. */
  #fail(error: unknown, attempted: readonly Post[]): void {
    this.#context.logger.warn(messageOf(error));
    this.#writer = undefined;
    // Two machines can have one name. Stepping aside keeps them from fencing each other in turn.
    if (hasCode(error, 'FENCED')) this.#suffix = `.${randomUUID()}`;
    const refuse = (posts: readonly Post[], outcome: string): void => {
      const refusal =
        error instanceof TreecastError ? new Refusal('UNAVAILABLE', `${error.message} ${outcome}`) : error;
      for (const post of posts) post.reject(refusal);
    };
    refuse(attempted, 'Either all of the rows were written or none. With idColumn it is safe to send them again.');
    refuse(this.#takeWaiting(), 'Nothing was written; try again.');
  }
}
