/** The failures that every adapter words alike. */
import { quote, TreecastError } from '../../core/errors.js';
import { MAX_RECORD_BYTES, type Extent, type Outgoing, type TopicSpec } from './port.js';

/** Throws LIMIT if `record`, whose key and value take `bytes`, is too large for the log. */
export function checkRecordSize(record: Outgoing, bytes: number): void {
  if (bytes <= MAX_RECORD_BYTES) return;
  const key = typeof record.key === 'string' ? ` with key ${quote(record.key)}` : '';
  throw new TreecastError(
    'LIMIT',
    `A record${key} for ${record.topic} takes ${bytes} bytes, and the most is ${MAX_RECORD_BYTES}. Make it smaller.`,
  );
}

export function noSuchTopic(location: string, topic: string, partition?: number): TreecastError {
  const what = `${partition === undefined ? '' : `partition ${partition} of `}topic ${topic}`;
  return new TreecastError('NOT_FOUND', `There is no ${what} at ${location}. Check the name, or start the stream.`);
}

export function logGap(topic: string, partition: number, position: number, { start, end }: Extent): TreecastError {
  const reason =
    position < start
      ? `it now starts at ${start}: the records between were deleted before they were read`
      : `it ends at ${end}: the topic was cut short or made anew`;
  return new TreecastError(
    'LOG_GAP',
    `Partition ${partition} of ${topic} is needed from offset ${position}, but ${reason}. ` +
      'Restore the topic, or send the data again to a stream with a new name.',
  );
}

/** The records before a reader's position are no longer those that it read. */
export class LogReplaced extends TreecastError {
  /** What happened, as a sentence with no remedy and no full stop. */
  readonly event: string;
  /** The first offset whose record has not been read. */
  readonly resumeAt: number;

  constructor(topic: string, partition: number, position: number, reason: string, resumeAt: number) {
    const event = `Partition ${partition} of ${topic} had been read to offset ${position}, but ${reason}`;
    super('LOG_GAP', `${event}.`);
    this.event = event;
    this.resumeAt = resumeAt;
  }
}

/** The log has forgotten a writer, as Kafka does after a week without a commit. Nothing was written: take a new one. */
export class StaleWriter extends TreecastError {
  constructor(id: string) {
    super('UNAVAILABLE', `Kafka no longer knows the writer ${id}, which must start again.`);
  }
}

export function fenced(id: string, cause?: unknown): TreecastError {
  return new TreecastError('FENCED', `Another process has taken over as the writer ${id}.`, { cause });
}

export function spentWriter(id: string): TreecastError {
  return new TreecastError('FENCED', `The writer ${id} has failed or been closed. Take a new one.`);
}

export function closedLog(location: string): TreecastError {
  return new TreecastError('CANCELLED', `The log at ${location} has been closed.`);
}

/** Throws MISMATCH unless an existing topic with this many `partitions` can serve `spec`. */
export function checkPartitions(spec: TopicSpec, partitions: number): void {
  if (partitions === spec.partitions || spec.cleanup === 'input') return;
  throw new TreecastError(
    'MISMATCH',
    `Topic ${spec.name} has ${partitions} partitions, but these settings need ${spec.partitions}. ` +
      'Go back to the number of shards that it was made for, or start a stream with a new name.',
  );
}
