import { z } from 'zod';
import { logSettings } from '../../../shared/config/log.js';
import { openLog } from '../../../shared/stream/log/open.js';
import { parseOptions } from '../../../shared/core/options.js';
import { uniqueName } from '../../support/kafka-names.js';

export { uniqueName };

export const settingsOf = (options) => parseOptions(z.strictObject(logSettings), options);

export const connect = (options, more = undefined) => openLog(settingsOf(options), more);

export function topicSpec(cleanup, partitions = 1, retentionMs = 3_600_000) {
  return { name: uniqueName(cleanup), partitions, cleanup, retentionMs };
}

/** The committed records from `from` to the partition's present end. */
export async function readAll(log, topic, partition = 0, from = 0) {
  const { end } = (await log.extents(topic))[partition];
  const reader = log.reader(topic, partition, from);
  const polls = [];
  while (reader.position < end) polls.push(await reader.poll(1000));
  await reader.close();
  return polls.flat();
}

export const texts = (records) => records.map(({ value }) => value && Buffer.from(value).toString());

/** The error that `promise` must reject with. */
export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('The call should have failed.')),
    (error) => error,
  );
}
