/** Where a task goes on in its input, and whether what it had read is still there. */
import { hasCode, TreecastError } from '../../core/errors.js';
import { placesOf } from '../feed/joined-inputs.js';
import { LogReplaced } from '../log/port-errors.js';
import type { Log } from '../log/port.js';
import type { TopicPartition } from '../log/scan.js';
import type { Stream } from '../stream.js';
import type { Checkpoint } from './checkpoint.js';
import type { Role, Stored } from './processor.js';

export const REBUILD =
  'Restore the topics from a backup, or start a stream under a new name and send it the observations';

type Start = Pick<Checkpoint, 'position' | 'lineage'> & Pick<Stored<unknown>, 'rewound'>;

/** Throws LOG_GAP if input has been lost, unless it is the user's and `skipLostInput` is set. */
export async function findStart(
  { log, settings, logger }: Pick<Stream, 'log' | 'settings' | 'logger'>,
  role: Role,
  input: TopicPartition,
  checkpoint: Checkpoint | undefined,
): Promise<Start> {
  const isIngest = role === 'ingest';
  const replaced = checkpoint && (await findReplacement(log, input, checkpoint));
  if (replaced) {
    const { event, resumeAt } = replaced;
    if (isIngest && settings.skipLostInput) {
      logger.warn(`${event}. Reading on from offset ${resumeAt}, as skipLostInput asks.`);
      return { position: resumeAt, rewound: { from: checkpoint.position, to: resumeAt } };
    }
    const remedy = `Set skipLostInput to read it from offset ${resumeAt}. The rows already read stay in the history`;
    throw new TreecastError('LOG_GAP', `${event}. ${isIngest ? remedy : REBUILD}.`);
  }

  const place = (isIngest && placesOf(log).at(input.partition)) || input;
  const name = `${place.topic} partition ${place.partition}`;
  const { start, end } = await log.extent(input.topic, input.partition);
  // The user's topic may be older than this stream. Our own topics must be read from their very beginning.
  const position = checkpoint?.position ?? (isIngest ? start : 0);
  if (!checkpoint && position > 0) {
    logger.warn(
      `${name} now begins at offset ${start}. This stream will not see the records before it: send them again if it needs them.`,
    );
  }
  if (position >= start && position <= end) return { position, lineage: checkpoint?.lineage };

  const gap = `${name} holds offsets ${start} to ${end}, but the ${role} must go on from ${position}`;
  const canSkip = isIngest && position < start;
  if (canSkip && settings.skipLostInput) {
    logger.warn(`${gap}. The records between are lost, and are skipped as skipLostInput asks.`);
    return { position: start };
  }
  const remedy = canSkip ? 'Set skipLostInput to go on without them, and send them again' : REBUILD;
  throw new TreecastError('LOG_GAP', `${gap}: records were deleted before they were read. ${remedy}.`);
}

/** Only a read shows whether the offsets still mean what they did. */
async function findReplacement(
  log: Log,
  { topic, partition }: TopicPartition,
  { position, lineage }: Checkpoint,
): Promise<LogReplaced | undefined> {
  if (!lineage) return undefined;
  const reader = log.reader(topic, partition, position, lineage);
  try {
    await reader.poll(0);
  } catch (error) {
    if (error instanceof LogReplaced) return error;
    if (!hasCode(error, 'LOG_GAP')) throw error;
  } finally {
    await reader.close();
  }
  return undefined;
}
