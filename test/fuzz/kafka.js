/** What a broker sends: record batches, and the answers that Treecast reads itself. */
import assert from 'node:assert/strict';
import { crc32c } from '@node-rs/crc32';
import { BatchBuilder } from '../../dist/shared/stream/log/kafka/batch-builder.js';
import { ATTRIBUTE, BATCH } from '../../dist/shared/stream/log/kafka/batch-layout.js';
import { compress } from '../../dist/shared/stream/log/kafka/codecs.js';
import { CommittedBatches } from '../../dist/shared/stream/log/kafka/committed-batches.js';
import { exchange } from '../../dist/shared/stream/log/kafka/exchange.js';
import { WireWriter } from '../../dist/shared/stream/log/kafka/wire.js';
import { mutate, pick } from './mutate.js';

const SNAPPY = 2;
const XERIAL_HEADER = Buffer.from('\x82SNAPPY\0\0\0\0\x01\0\0\0\x01', 'latin1');

/** These parsers' callers take any error for damage. What they cannot mend is a wrong result, a hang or a crash. */
function unlessRefused(parse) {
  try {
    return parse();
  } catch (error) {
    assert.ok(error instanceof Error);
    return undefined;
  }
}

function plainBatch(records) {
  const builder = new BatchBuilder(0);
  for (const { key, value } of records) builder.add({ key, value }, key?.length ?? -1, value?.length ?? -1);
  return Buffer.from(builder.finish({ producerId: '7', producerEpoch: 0 }, 0, 'none'));
}

/** In Java's framing, with one block that holds the first bytes as they are, and a repeat. */
function snappy(plain) {
  const literal = plain.subarray(0, 60);
  const block = Buffer.concat([Buffer.of(literal.length + 4, (literal.length - 1) << 2), literal, Buffer.of(1, 1)]);
  return { codec: SNAPPY, records: Buffer.concat([XERIAL_HEADER, Buffer.of(0, 0, 0, block.length), block]) };
}

export function batches() {
  const samples = [
    Array.from({ length: 12 }, (_, at) => ({
      key: at % 2 ? `k${at}` : undefined,
      value: at % 5 ? 'ab'.repeat(at) : null,
    })),
    [{ key: '\0\0\0\0', value: '\0\0\0\0\0\0' }],
    [{ value: 'x'.repeat(3000) }],
  ].map(plainBatch);

  /** Damaged before or after compression, and then given a true length and checksum, so that the damage is met. */
  const damaged = (random) => {
    const sample = pick(samples, random);
    const place = pick(['header', 'plain', 'plain', 'compressed', 'compressed'], random);
    const harm = (where, bytes) => (where === place ? mutate(bytes, random, samples) : bytes);
    const plain = harm('plain', sample.subarray(BATCH.records));
    const compression = pick(['none', 'none', 'gzip', 'lz4', 'zstd', 'snappy'], random);
    const { codec, records } = compression === 'snappy' ? snappy(plain) : compress(compression, plain);
    const header = Buffer.from(sample.subarray(0, BATCH.records));
    header[BATCH.attributes + 1] |= codec | (random.below(8) === 0 ? ATTRIBUTE.control : 0);
    harm('header', header).copy(header);
    const batch = Buffer.concat([header, harm('compressed', records)]);
    if (random.below(10) > 0) batch.writeInt32BE(batch.length - BATCH.leaderEpoch, BATCH.length);
    batch.writeUInt32BE(crc32c(batch.subarray(BATCH.attributes)), BATCH.crc);
    return batch;
  };

  return (random) => {
    const aborted = random.below(8) === 0 ? [{ producerId: 7n, firstOffset: 0 }] : [];
    const fetched = new CommittedBatches({ aborted, batches: Buffer.concat([damaged(random), samples[0]]) });
    const batch = unlessRefused(() => fetched.take(0));
    if (!batch) return false;
    // A checkpoint goes by offsets, so a record out of order, or beyond its batch, would be read twice or never.
    const offsets = [...batch.records.map(({ offset }) => offset), batch.next];
    assert.ok(offsets.every((offset, at) => Number.isSafeInteger(offset) && offset > (offsets[at - 1] ?? -1)));
    unlessRefused(() => fetched.take(batch.next));
    return batch.records[0]?.problem === undefined;
  };
}

export function answers() {
  const topicId = 'ab'.repeat(16);
  const wanted = (id) => [{ topic: 't', topicId: id, partition: 0 }];
  const metadata = (isNew) => (wire) => {
    wire.int32(0).structures([1, 2], (id) => wire.int32(id).string('host').int32(9092).string('rack'));
    wire.string('cluster').int32(1);
    wire.structures(['t'], (name) => {
      (isNew ? wire.int16(0).string(name).uuid(topicId) : wire.int16(0).string(name)).int8(0);
      wire.structures([1, 0], (partition) => {
        wire.int16(0).int32(partition).int32(1).int32(5);
        for (let lists = 0; lists < 3; lists++) wire.structures([], () => {});
      });
      if (isNew) wire.int32(0);
    });
  };
  const fetched = (isNew) => (wire) => {
    wire.int32(0).int16(0).int32(0);
    wire.structures(['t'], (name) => {
      (isNew ? wire.uuid(topicId) : wire.string(name)).structures([0], (partition) => {
        wire.int32(partition).int16(0).int64(9).int64(9).int64(0);
        wire.structures([7], (producer) => wire.int64(producer).int64(3));
        wire.int32(-1).bytes(Buffer.from('batches'));
      });
    });
  };
  const partitionAnswer = (wire, write) =>
    wire.structures(['t'], (name) => wire.string(name).structures([0], (at) => write(wire.int32(at).int16(0))));
  const samples = [
    ['Metadata', 12, true, {}, metadata(true)],
    ['Metadata', 7, false, {}, metadata(false)],
    ['Fetch', 13, true, { wanted: wanted(topicId) }, fetched(true)],
    ['Fetch', 11, false, { wanted: wanted() }, fetched(false)],
    ['ListOffsets', 5, false, {}, (wire) => partitionAnswer(wire.int32(0), () => wire.int64(-1).int64(9).int32(5))],
    [
      'Produce',
      7,
      false,
      { batches: wanted() },
      (wire) => partitionAnswer(wire, () => wire.int64(9).int64(-1).int64(0)).int32(0),
    ],
    ['InitProducerId', 3, true, { renews: {} }, (wire) => wire.int32(0).int16(0).int64(7).int16(1)],
  ].map(([name, version, isFlexible, fields, write]) => {
    const wire = new WireWriter(isFlexible).noTags();
    write(wire);
    const taken = Array(100).fill({ minVersion: version, maxVersion: version });
    const { decode } = exchange(name, fields, taken, () => {}).response;
    const { buffer } = wire.noTags().encoder;
    assert.ok([decode(buffer)].flat()[0], `The sample of ${name} is not sound.`);
    return { decode, buffer };
  });

  return (random) => {
    const { decode, buffer } = pick(samples, random);
    const bytes = mutate(buffer, random);
    return unlessRefused(() => decode(bytes)) !== undefined;
  };
}
