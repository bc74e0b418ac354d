import type { LogSettings } from '../../../config/log.js';
import { hasCode, TreecastError } from '../../../core/errors.js';
import { fenced, spentWriter } from '../port-errors.js';
import type { Transaction, Writer } from '../port.js';
import type { Cluster } from './cluster.js';
import type { OffsetMirror } from './offset-mirror.js';
import { ProducerEpoch } from './producer.js';
import { OpenTransaction } from './transaction.js';

export interface WriterContext {
  readonly cluster: Cluster;
  readonly mirror: OffsetMirror;
  readonly settings: LogSettings;
  /** The writers not yet closed. Each adds and removes itself. */
  readonly writers: Set<Writer>;
}

/** A transactional producer. It is never repaired: after a failure its sequences and its transaction are unknown. */
export class KafkaWriter implements Writer {
  private readonly context: WriterContext;
  private producer: ProducerEpoch;
  /** Settles when the last commit asked for has. */
  private queue: Promise<unknown> = Promise.resolve();
  private spent = false;

  static async open(context: WriterContext, transactionalId: string): Promise<Writer> {
    const { cluster, settings } = context;
    return new KafkaWriter(context, await ProducerEpoch.start(cluster, transactionalId, settings.transactionTimeout));
  }

  private constructor(context: WriterContext, producer: ProducerEpoch) {
    this.context = context;
    this.producer = producer;
    context.writers.add(this);
  }

  commit(transaction: Transaction): Promise<void> {
    const committed = this.queue.then(() => this.run(transaction));
    this.queue = Promise.allSettled([committed]);
    return committed;
  }

  /** A commit in progress finishes if it is nearly done, and is aborted otherwise. */
  async close(): Promise<void> {
    this.queue = this.queue.then(() => this.context.writers.delete(this));
    // After the commits already asked for have had their turn to start.
    await Promise.resolve();
    this.spent = true;
    await this.queue;
  }

  private async run({ records, seal, consumed }: Transaction): Promise<void> {
    const proceed = (): void => {
      if (this.spent) throw spentWriter(this.producer.ids.transactionalId);
    };
    proceed();
    const startedMs = performance.now();
    let transaction: OpenTransaction | undefined;
    try {
      if (this.producer.hasStrays) this.producer = await this.producer.renew();
      transaction = new OpenTransaction(this.context.cluster, this.producer, this.context.settings);
      const written = await transaction.send(records, proceed);
      if (seal) await transaction.send(seal(written), proceed);
      await transaction.commit();
    } catch (error) {
      this.spent = true;
      // An open transaction holds up its partitions' readers until the next writer of this id, or its timeout.
      if (!hasCode(error, 'UNAVAILABLE')) await Promise.allSettled([transaction?.abort()]);
      this.context.writers.delete(this);
      throw this.explain(error, performance.now() - startedMs);
    }
    if (consumed) this.context.mirror.note(consumed);
  }

  /** Kafka has one code for a writer that was replaced and for one whose transaction ran out of time. */
  private explain(error: unknown, elapsedMs: number): unknown {
    if (!hasCode(error, 'FENCED') || !error.cause) return error;
    const id = this.producer.ids.transactionalId;
    if (elapsedMs < this.context.settings.transactionTimeout) return fenced(id, error.cause);
    return new TreecastError(
      'UNAVAILABLE',
      `Kafka aborted a transaction of ${id}, which had run for ${Math.round(elapsedMs / 1000)} s. ` +
        'If this recurs, raise transactionTimeout.',
      { cause: error.cause },
    );
  }
}
