import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { compressFrameSync } from 'lz4-napi';
import { expect, test } from 'vitest';
import { installKafka, JAVA } from '../../../scripts/kafka/install.js';
import { assignPartitions } from '../../../shared/stream/log/kafka/assignment.js';
import { decompress } from '../../../shared/stream/log/kafka/codecs.js';
import { isTransient } from '../../../shared/stream/log/kafka/failures.js';
import { protocolError } from '../../../shared/stream/log/kafka/kafkajs.js';
import { canStartKafka } from '../../support/kafka.js';

test('an assignment covers each partition once, evenly, and stays as it is when asked again', () => {
  const claims = fc.array(fc.uniqueArray(fc.nat(20)), { minLength: 1, maxLength: 6 });
  const property = fc.property(fc.integer({ min: 1, max: 16 }), claims, (count, owned) => {
    const shares = assignPartitions(count, owned);
    const sizes = shares.map((share) => share.length);
    expect(shares.flat().sort((a, b) => a - b)).toEqual([...Array(count).keys()]);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    expect(assignPartitions(count, shares)).toEqual(shares);
    const [, ...kept] = assignPartitions(count, [[], ...shares]);
    kept.forEach((share, member) => expect(shares[member]).toEqual(expect.arrayContaining(share)));
  });
  fc.assert(property, { seed: 1 });
});

test('compressed data that is cut short, garbage or in an unknown codec is an error', () => {
  const text = Buffer.from('abc'.repeat(100));
  expect(() => decompress(1, gzipSync(text).subarray(0, 20))).toThrow();
  expect(() => decompress(3, compressFrameSync(text).subarray(0, 15))).toThrow();
  for (const codec of [1, 2, 3, 4, 5]) expect(() => decompress(codec, Buffer.alloc(99, 0xfe))).toThrow();
});

test.skipIf(!canStartKafka)("an error is retried if and only if Java's client retries it", async () => {
  const args = ['-XX:TieredStopAtLevel=1', '-cp', await installKafka(), 'test/peers/KafkaErrors.java'];
  const lines = execFileSync(JAVA, args, { encoding: 'utf8', stdio: 'pipe' }).match(/^-?\d+ \w+ \w+$/gm);
  // Treecast opens no sessions, for fetches or for share groups.
  const errors = lines.map((line) => line.split(' ')).filter(([, name]) => !/(FETCH|SHARE)_SESSION/.test(name));
  expect(errors.length).toBeGreaterThan(120);
  const ours = errors.map(([code, name]) => [code, name, String(isTransient(protocolError(Number(code))))]);
  expect(ours).toEqual(errors);
});
