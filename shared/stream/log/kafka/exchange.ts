import type { Api, Fetched, Request } from './api.js';
import { Decoder, Encoder, requests, throwIfError, type Exchange } from './kafkajs.js';

/** kafkajs would throw at the first error code in these, and lose the rest of the answer. */
const CHECKED_BY_CALLER = ['Metadata', 'CreateTopics', 'DeleteRecords', 'AddPartitionsToTxn', 'Produce', 'JoinGroup'];
const ALL_REPLICAS = -1;

/**
 * A request in the newest version that kafkajs has, which Kafka 2.3 to 4 all take. Record batches pass through as
 * bytes: kafkajs's own handling of them is slow, and wrong about aborted transactions.
 */
export function exchange<Name extends keyof Api>(name: Name, fields: Request<Name>): Exchange {
  const definition = requests[name];
  const { request, response } = definition.protocol({ version: Number(definition.versions.at(-1)) })(fields);
  const unchanged = (decoded: unknown): unknown => decoded;
  if (name === 'Fetch') return { request, response: { decode: decodeFetch, parse: unchanged } };
  if (name === 'Produce') request.encode = () => Promise.resolve(encodeProduce(fields as Request<'Produce'>));
  return { request, response: CHECKED_BY_CALLER.includes(name) ? { ...response, parse: unchanged } : response };
}

/** Produce, version 7. */
function encodeProduce({ transactionalId, timeout, topics }: Request<'Produce'>): Encoder {
  const bytes = topics.flatMap(({ partitions }) => partitions).reduce((sum, { batch }) => sum + batch.length, 1024);
  const encoder = new Encoder(bytes).writeString(transactionalId).writeInt16(ALL_REPLICAS).writeInt32(timeout);
  encoder.writeInt32(topics.length);
  for (const { topic, partitions } of topics) {
    encoder.writeString(topic).writeInt32(partitions.length);
    for (const { partition, batch } of partitions) encoder.writeInt32(partition).writeBytes(batch);
  }
  return encoder;
}

/** Fetch, version 11, for one partition. The batches are a view of `payload`. */
function decodeFetch(payload: Buffer): Fetched & { clientSideThrottleTime: number } {
  const decoder = new Decoder(payload);
  const readLong = (): bigint => BigInt(decoder.readInt64().toString());
  const clientSideThrottleTime = decoder.readInt32();
  throwIfError(decoder.readInt16());
  decoder.readInt32(); // session
  // A client over its quota gets an answer with no topics.
  if (decoder.readInt32() === 0) return { clientSideThrottleTime, aborted: [], batches: Buffer.alloc(0) };
  decoder.readString(); // topic
  decoder.readInt64(); // count of partitions, and the one's index
  throwIfError(decoder.readInt16());
  for (let skipped = 0; skipped < 3; skipped++) decoder.readInt64(); // high watermark, last stable and first offsets
  const aborted = decoder.readArray(() => ({ producerId: readLong(), firstOffset: Number(readLong()) }));
  decoder.readInt32(); // preferred replica
  return { clientSideThrottleTime, aborted, batches: decoder.readBytes() ?? Buffer.alloc(0) };
}
