/** What a client that knows only a stream's name can learn of it from the log. */
import { parseSettings, type Settings } from '../../config/settings.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../core/calendar/frequency.js';
import { TreecastError } from '../../core/errors.js';
import { levelStructure } from '../../core/hierarchy/levels.js';
import { keepsLeaves } from '../../core/hierarchy/tree-structure.js';
import type { Log } from '../log/port.js';
import { topicsOf, type Topics } from '../log/topics.js';
import { readManifest, topicsIn, type Manifest } from '../manifest.js';
import type { Reading } from '../reading.js';
import type { RowRules } from '../rows/fields.js';

export interface FoundStream {
  /** Undefined if no stream of this name has run. */
  readonly manifest: Manifest | undefined;
  readonly topics: Topics;
}

/** The names that the stream was started with come before the usual ones, and those in `own` before both. */
export async function findStream(log: Log, own: Settings): Promise<FoundStream> {
  const manifest = await readManifest(log, topicsOf(own));
  return { manifest, topics: topicsOf({ ...own, topics: { ...(manifest && topicsIn(manifest)), ...own.topics } }) };
}

/** The rules by which ingest reads rows. A tree is not stored: unless `own` has it, any name passes for a node. */
export async function storedRules(
  { manifest, topics }: FoundStream,
  reading: Reading,
  own: Settings,
): Promise<RowRules> {
  const { nodeColumn } = reading;
  const settings = { ...parseSettings(), ...reading.settings, ...reading.keeping, name: own.name, topics };
  const calendar = createCalendar(calendarSpecOf(settings));
  if (nodeColumn === undefined)
    return { settings, calendar, structure: levelStructure(settings.levels, settings.shardBy) };
  if (own.tree === undefined) return { settings, calendar, structure: levelStructure([[nodeColumn]]) };

  const { loadStructure } = await import('../../input/load-structure.js');
  const structure = await loadStructure({ ...own, nodeColumn, shardBy: settings.shardBy });
  if (keepsLeaves(structure, manifest?.keys)) return { settings, calendar, structure };
  throw new TreecastError('MISMATCH', `This is not the tree that the stream ${own.name} runs with. Give it that one.`);
}
