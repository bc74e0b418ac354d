import { StaleWriter } from '../port-errors.js';
import type { Api, Producer, Request, Response } from './api.js';
import { ChannelError } from './channel.js';
import type { Cluster } from './cluster.js';
import { isProtocolError } from './kafkajs.js';

/**
 * One epoch of a transactional producer. Kafka cannot tell an epoch's transactions apart, so a request that was given
 * up on may yet arrive and act on the next one: an EndTxn would commit half of it. Such an epoch is renewed first.
 */
export class ProducerEpoch {
  readonly ids: Producer;
  /** Whether a request of this epoch may still be on its way. */
  hasStrays = false;
  /** By lane name, how many records have been sent there. */
  readonly sequences = new Map<string, number>();
  private readonly cluster: Cluster;
  private readonly timeoutMs: number;

  /** The coordinator answers only once it has fenced the id's last producer and ended its transaction. */
  static async start(
    cluster: Cluster,
    transactionalId: string,
    timeoutMs: number,
    renews?: Producer,
  ): Promise<ProducerEpoch> {
    const ids = await cluster.attempt({ purpose: `start the writer ${transactionalId}`, transactionalId }, async () => {
      const coordinator = await cluster.coordinator('transaction', transactionalId);
      return cluster.pool.call(coordinator, 'InitProducerId', { transactionalId, timeoutMs, renews });
    });
    return new ProducerEpoch(cluster, ids, timeoutMs);
  }

  private constructor(cluster: Cluster, ids: Producer, timeoutMs: number) {
    this.cluster = cluster;
    this.ids = ids;
    this.timeoutMs = timeoutMs;
  }

  /** The next epoch, which shuts out this one's requests. Unlike a new start, it is FENCED if another has taken over. */
  async renew(): Promise<ProducerEpoch> {
    const { transactionalId, producerId } = this.ids;
    try {
      const next = await ProducerEpoch.start(this.cluster, transactionalId, this.timeoutMs, this.ids);
      // Under a new producer id, Kafka has forgotten who wrote in between.
      if (next.ids.producerId === producerId) return next;
    } catch (error) {
      // Before Kafka 2.5 there is no renewal.
      if (!isProtocolError((error as Error).cause, 'UNSUPPORTED_VERSION')) throw error;
    }
    throw new StaleWriter(transactionalId);
  }

  async call<Name extends keyof Api>(address: string, name: Name, fields: Request<Name>): Promise<Response<Name>> {
    try {
      return await this.cluster.pool.call(address, name, fields);
    } catch (error) {
      if (error instanceof ChannelError) this.hasStrays = true;
      throw error;
    }
  }

  async callCoordinator<Name extends keyof Api>(name: Name, fields: Request<Name>): Promise<Response<Name>> {
    return this.call(await this.cluster.coordinator('transaction', this.ids.transactionalId), name, fields);
  }
}
