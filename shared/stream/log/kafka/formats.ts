/**
 * The requests that Treecast writes and reads itself. kafkajs has no version with topic ids, leader epochs or the
 * renewal of a producer, and its handling of record batches is slow, and wrong about aborted transactions.
 */
import { byTopic, type Api, type Request, type Response } from './api.js';
import { throwIfError } from './kafkajs.js';
import type { WireReader, WireWriter } from './wire.js';

export interface Format<Name extends keyof Api> {
  readonly apiKey: number;
  /** The versions that can carry these fields, best first. */
  versions(fields: Request<Name>): number[];
  readonly flexibleFrom: number;
  expectedBytes?(fields: Request<Name>): number;
  write(wire: WireWriter, fields: Request<Name>, version: number): void;
  /** Begins after the throttle time, where a response starts with one. */
  read(wire: WireReader, version: number, fields: Request<Name>): Response<Name>;
}

/** Kafka's mark for a number that is absent, such as a consumer's replica id. */
const NONE = -1;
const ALL_REPLICAS = -1;
const ISOLATION = { uncommitted: 0, committed: 1 };
const DIVERGING_EPOCH_TAG = 0;

const Metadata: Format<'Metadata'> = {
  apiKey: 3,
  versions: () => [12, 7],
  flexibleFrom: 9,
  write(wire, { topic }, version) {
    wire.structures([topic], (name) => (version >= 12 ? wire.uuid() : wire).string(name));
    wire.int8(0); // do not create it
    if (version >= 12) wire.int8(0); // do not list our rights
  },
  read(wire, version) {
    const brokers = wire.structures(() => {
      const broker = { nodeId: wire.int32(), host: wire.string(), port: wire.int32() };
      wire.string(); // rack
      return broker;
    });
    const [clusterId, controllerId] = [wire.string(), wire.int32()];
    const [topic] = wire.structures(() => {
      const errorCode = wire.int16();
      wire.string(); // name
      const topicId = version >= 12 ? wire.uuid() : undefined;
      wire.skip(1); // whether it is internal
      const partitions = wire.structures(() => {
        wire.skip(2); // an error code, which says why there is no leader
        const [partition, leader, epoch] = [wire.int32(), wire.int32(), wire.int32()];
        const [replicas] = ['all', 'in sync', 'offline'].map(() => wire.array(() => wire.int32()).length);
        return { partition, leader, epoch, replicas };
      });
      if (version >= 12) wire.skip(4); // rights
      return { errorCode, topicId, partitions: partitions.sort((a, b) => a.partition - b.partition) };
    });
    if (!topic) throw new Error('its answer lacks the topic');
    return { brokers, clusterId, controllerId, ...topic };
  },
};

const ListOffsets: Format<'ListOffsets'> = {
  apiKey: 2,
  versions: () => [5],
  flexibleFrom: 6,
  write(wire, { topic, timestamp, partitions }) {
    // Under this isolation the latest offset counts open transactions.
    wire.int32(NONE).int8(ISOLATION.uncommitted);
    wire.structures([topic], (name) => {
      wire.string(name);
      wire.structures(partitions, ({ partition, epoch }) => wire.int32(partition).int32(epoch).int64(timestamp));
    });
  },
  read(wire) {
    const offsets = new Map<number, number>();
    wire.structures(() => {
      wire.string(); // topic
      wire.structures(() => {
        const partition = wire.int32();
        throwIfError(wire.int16());
        wire.skip(8); // timestamp
        offsets.set(partition, Number(wire.int64()));
        wire.skip(4); // leader epoch
      });
    });
    return offsets;
  },
};

const Fetch: Format<'Fetch'> = {
  apiKey: 1,
  versions: ({ wanted }) => (wanted.every(({ topicId }) => topicId) ? [13, 11] : [11]),
  flexibleFrom: 12,
  write(wire, { waitMs, maxBytes, wanted }, version) {
    wire.int32(NONE).int32(waitMs).int32(1).int32(maxBytes).int8(ISOLATION.committed);
    wire.int32(0).int32(NONE); // no session
    const topics = byTopic(wanted, (want) => want);
    wire.structures(topics, ({ topic, partitions }) => {
      if (version >= 13) wire.uuid(partitions[0].topicId);
      else wire.string(topic);
      wire.structures(partitions, ({ partition, leaderEpoch, offset, lastEpoch = NONE }) => {
        wire.int32(partition).int32(leaderEpoch).int64(offset);
        if (version >= 13) wire.int32(lastEpoch);
        wire.int64(NONE).int32(maxBytes);
      });
    });
    wire.structures([], () => {}).string(''); // no topics to forget, and no rack
  },
  read(wire, version, { wanted }) {
    throwIfError(wire.int16());
    wire.skip(4); // session
    const answers = wire.structures(() => {
      const name = version >= 13 ? wire.uuid() : wire.string();
      return wire.array(() => {
        const [partition, errorCode] = [wire.int32(), wire.int16()];
        wire.skip(24); // high watermark, last stable and first offsets
        const aborted = wire.structures(() => ({ producerId: wire.int64(), firstOffset: Number(wire.int64()) }));
        wire.skip(4); // preferred replica
        const batches = wire.bytes();
        const diverging = wire.tags().get(DIVERGING_EPOCH_TAG);
        const divergesAt = diverging && Number(diverging.readBigInt64BE(4));
        return [`${partition} ${name}`, { errorCode, aborted, batches, divergesAt }] as const;
      });
    });
    const byName = new Map(answers.flat());
    return wanted.map(({ topic, topicId, partition }) => byName.get(`${partition} ${version >= 13 ? topicId : topic}`));
  },
};

const InitProducerId: Format<'InitProducerId'> = {
  apiKey: 22,
  versions: ({ renews }) => (renews ? [3] : [1]),
  flexibleFrom: 2,
  write(wire, { transactionalId, timeoutMs, renews }) {
    wire.string(transactionalId).int32(timeoutMs);
    if (renews) wire.int64(renews.producerId).int16(renews.producerEpoch);
  },
  read(wire, _, { transactionalId }) {
    throwIfError(wire.int16());
    return { transactionalId, producerId: String(wire.int64()), producerEpoch: wire.int16() };
  },
};

const Produce: Format<'Produce'> = {
  apiKey: 0,
  versions: () => [7],
  flexibleFrom: 9,
  expectedBytes: ({ batches }) => batches.reduce((sum, { batch }) => sum + batch.length, 1024),
  write(wire, { transactionalId, timeoutMs, batches }) {
    wire.string(transactionalId).int16(ALL_REPLICAS).int32(timeoutMs);
    const topics = byTopic(batches, (entry) => entry);
    wire.structures(topics, ({ topic, partitions }) => {
      wire.string(topic).structures(partitions, ({ partition, batch }) => wire.int32(partition).bytes(batch));
    });
  },
  read(wire, _, { batches }) {
    const answers = wire.structures(() => {
      const topic = wire.string();
      return wire.structures(() => {
        const name = `${wire.int32()} ${topic}`;
        const answer = { errorCode: wire.int16(), baseOffset: Number(wire.int64()) };
        wire.skip(16); // the time of appending, and the first offset
        return [name, answer] as const;
      });
    });
    const byName = new Map(answers.flat());
    return batches.map(({ topic, partition }) => byName.get(`${partition} ${topic}`));
  },
};

export const FORMATS: { readonly [Name in keyof Api]?: Format<Name> } = {
  Metadata,
  ListOffsets,
  Fetch,
  InitProducerId,
  Produce,
};
