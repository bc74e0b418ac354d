/** A process's start: it creates the topics, and agrees with the registry on what the stream is. */
import { randomUUID } from 'node:crypto';
import { hasCode, TreecastError } from '../core/errors.js';
import { checkInputs } from './feed/joined-inputs.js';
import { hasRows, startAfresh } from './fresh-start.js';
import { ensureTopics } from './log/topics.js';
import { differencesFrom, manifestOf, manifestRecord, readManifest, type Manifest } from './manifest.js';
import { readingOf, storedReading } from './reading.js';
import type { Stream } from './stream.js';

/** These shape the internal topics, and so cannot change even while those are empty. */
const LAYOUT = ['shards', 'topics.shards', 'topics.reports', 'topics.state'];

/** Creates the topics, and throws MISMATCH for settings that the stored state cannot follow. */
export async function prepareStream(stream: Stream): Promise<void> {
  await checkInputs(stream.log, stream.settings);
  // The manifest comes first: it can name the setting at fault, where a topic could only name its partitions.
  await ensureTopics(stream.log, stream.settings, ['registry']);
  while (!(await agreesWithManifest(stream)));
  for (const warning of [...stream.notes, ...(await ensureTopics(stream.log, stream.settings))])
    stream.logger.warn(warning);
}

/** False if it has tried to change the manifest. Another process may have been first, so ask again. */
async function agreesWithManifest(stream: Stream): Promise<boolean> {
  const stored = await readManifest(stream.log, stream.topics);
  const own = manifestOf(stream, (stored?.generation ?? 0) + 1);
  if (stored) {
    const differences = differencesFrom(stored, stream);
    const hasGrown = JSON.stringify(stored.keys) !== JSON.stringify(own.keys);
    const hasSameLayout = LAYOUT.every((name) => stored.settings[name] === own.settings[name]);
    if (hasSameLayout && !(await hasRows(stream)) && (differences || hasGrown || (await readsOtherwise(stream)))) {
      await startAfresh(stream, own).catch((error: unknown) => {
        if (!hasCode(error, 'FENCED')) throw error;
      });
      return false;
    }
    if (differences) throw refusal(stream, differences);
    if (!hasGrown) return true;
  }
  await propose(stream, own);
  return false;
}

async function readsOtherwise(stream: Stream): Promise<boolean> {
  const stored = await storedReading(stream.log, stream.topics);
  return stored !== undefined && JSON.stringify(stored.settings) !== JSON.stringify(readingOf(stream).settings);
}

async function propose({ log, topics, settings }: Stream, manifest: Manifest): Promise<void> {
  const writer = await log.writer(`${settings.name}.manifest.${randomUUID()}`);
  try {
    await writer.commit({ records: [manifestRecord(topics, manifest)] });
  } finally {
    await writer.close();
  }
}

function refusal({ log, settings }: Stream, differences: string): TreecastError {
  return new TreecastError(
    'MISMATCH',
    `The stream ${settings.name} at ${log.location} cannot follow these settings: ${differences}. Go back to the stored ones, or ` +
      'start a new stream with another --name, and send it what treecast export gives of this one.',
  );
}
